package endpoint

import (
	"errors"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// row is a solution of one of this package's queries, which all use the same variables.
type row struct{ n, s, p, o rdf.Term }

// results are the solutions of an answer. Their strings share the memory of its body.
type results struct {
	rows []row
	// count is how many rows the server says there are, or -1.
	count int
	ended bool
}

var errNoResults = errors.New("not SPARQL results")

// parseResults reads JSON or XML results. With an error it returns those before the fault.
func parseResults(body string) (results, error) {
	r := results{count: -1}
	read := r.readJSON
	if strings.HasPrefix(strings.TrimSpace(body), "<") {
		read = r.readXML
	}
	err := read(body)
	return r, err
}

func (r *results) bind(solution *row, variable string, t rdf.Term) {
	switch variable {
	case "n":
		solution.n = t
	case "s":
		solution.s = t
	case "p":
		solution.p = t
	case "o":
		solution.o = t
	case "count":
		if count, err := strconv.Atoi(t.Value); err == nil {
			r.count = count
		}
	case "end":
		r.ended = true
	}
}

func (r *results) add(solution row) {
	if solution != (row{}) {
		r.rows = append(r.rows, solution)
	}
}

// termOf makes a term from its parts, as both formats name them. It is zero for an unknown kind.
func termOf(kind, value, datatype, language, direction string) rdf.Term {
	switch {
	case kind == "uri":
		return rdf.IRI(value)
	case kind == "bnode":
		return rdf.Blank(value)
	case kind != "literal" && kind != "typed-literal":
		return rdf.Term{}
	case language != "":
		return rdf.Directed(value, language, direction)
	case datatype != "":
		return rdf.Typed(value, datatype)
	}
	return rdf.String(value)
}
