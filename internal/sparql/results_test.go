package sparql_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"maps"
	"path"
	"slices"
	"strconv"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/rdfxml"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/sparql/xsd"
	"github.com/nautilod/swget/internal/test/w3c"
)

type solution map[string]rdf.Term

// results are what a W3C test expects. A true ASK has one empty solution.
type results struct {
	vars      []string
	solutions []solution
	ordered   bool
}

func (r *results) dropDuplicates() {
	var distinct []solution
	for _, s := range r.solutions {
		if !slices.ContainsFunc(distinct, func(other solution) bool { return maps.Equal(s, other) }) {
			distinct = append(distinct, s)
		}
	}
	r.solutions = distinct
}

// quads writes results as a graph with a blank node for each solution, to be compared up to isomorphism.
// The numbers of the variables that byValue picks take their canonical form.
func (r *results) quads(ordered bool, byValue func(name string) bool) (quads []rdf.Quad) {
	for i, s := range r.solutions {
		add := func(name string, value rdf.Term) {
			node := rdf.Blank("solution" + strconv.Itoa(i))
			quads = append(quads, rdf.Quad{Triple: rdf.Triple{Subject: node, Predicate: rdf.IRI(name), Object: value}})
		}
		position := ""
		if ordered {
			position = strconv.Itoa(i)
		}
		add("position", rdf.String(position))
		for name, value := range s {
			if n, ok := xsd.ParseNumber(value.Value, value.Datatype); ok && byValue != nil && byValue(name) {
				value.Value = n.String()
			}
			add("?"+name, value)
		}
	}
	return quads
}

func readRDF(t *testing.T, b *rdf.Builder, f w3c.File) {
	content, o := bytes.NewReader(f.Read(t)), rdf.ParseOptions{Base: f.URL, Strict: true}
	var err error
	if path.Ext(f.Path) == ".rdf" {
		err = rdfxml.ParseInto(b, content, o)
	} else {
		err = turtle.ParseInto(b, content, turtle.Turtle, o)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func readResults(t *testing.T, f w3c.File) (r results) {
	var err error
	switch path.Ext(f.Path) {
	case ".srx":
		r, err = xmlResults(f.Read(t))
	case ".srj":
		r, err = jsonResults(f.Read(t))
	default:
		b := rdf.NewBuilder("")
		readRDF(t, b, f)
		r = graphResults(b.Graph())
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func xmlResults(content []byte) (results, error) {
	var document struct {
		Variables []struct {
			Name string `xml:"name,attr"`
		} `xml:"head>variable"`
		Boolean bool `xml:"boolean"`
		Results []struct {
			Bindings []struct {
				Name string `xml:"name,attr"`
				Term struct {
					XMLName  xml.Name
					Value    string `xml:",chardata"`
					Language string `xml:"lang,attr"`
					Datatype string `xml:"datatype,attr"`
				} `xml:",any"`
			} `xml:"binding"`
		} `xml:"results>result"`
	}
	err := xml.Unmarshal(content, &document)
	r := results{ordered: true}
	if document.Boolean {
		r.solutions = []solution{{}}
	}
	for _, v := range document.Variables {
		r.vars = append(r.vars, v.Name)
	}
	for _, result := range document.Results {
		s := solution{}
		for _, b := range result.Bindings {
			switch t := b.Term; {
			case t.XMLName.Local == "uri":
				s[b.Name] = rdf.IRI(t.Value)
			case t.XMLName.Local == "bnode":
				s[b.Name] = rdf.Blank(t.Value)
			case t.Language != "":
				s[b.Name] = rdf.Tagged(t.Value, t.Language)
			case t.XMLName.Local == "literal":
				s[b.Name] = rdf.Typed(t.Value, cmp.Or(t.Datatype, rdf.XSDString))
			}
		}
		r.solutions = append(r.solutions, s)
	}
	return r, err
}

func jsonResults(content []byte) (results, error) {
	var document struct {
		Head    struct{ Vars []string }
		Boolean bool
		Results struct{ Bindings []solution }
	}
	err := json.Unmarshal(content, &document)
	if document.Boolean {
		document.Results.Bindings = []solution{{}}
	}
	return results{document.Head.Vars, document.Results.Bindings, true}, err
}

// graphResults reads the result-set vocabulary of the SPARQL 1.0 suite.
func graphResults(g *rdf.Graph) (r results) {
	objects := func(subject rdf.Term, name string) (found []rdf.Term) {
		if p := g.ID(rdf.IRI("http://www.w3.org/2001/sw/DataAccess/tests/result-set#" + name)); p != 0 {
			for t := range g.Match(g.ID(subject), p, 0) {
				found = append(found, g.Term(t.O))
			}
		}
		return found
	}
	if answer := objects(rdf.Term{}, "boolean"); answer != nil && answer[0].Value == "true" {
		r.solutions = []solution{{}}
	}
	for _, name := range objects(rdf.Term{}, "resultVariable") {
		r.vars = append(r.vars, name.Value)
	}
	nodes := objects(rdf.Term{}, "solution")
	if r.ordered = objects(rdf.Term{}, "index") != nil; r.ordered {
		index := func(node rdf.Term) int {
			i, _ := strconv.Atoi(objects(node, "index")[0].Value)
			return i
		}
		slices.SortFunc(nodes, func(a, b rdf.Term) int { return index(a) - index(b) })
	}
	for _, node := range nodes {
		s := solution{}
		for _, binding := range objects(node, "binding") {
			s[objects(binding, "variable")[0].Value] = objects(binding, "value")[0]
		}
		r.solutions = append(r.solutions, s)
	}
	return r
}
