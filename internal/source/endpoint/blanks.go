package endpoint

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// A blank node's label holds within one answer. So all blank nodes that hang together are read in one, with every
// triple that they are in, by a query that names the paths to them. It is asked again with more paths until
// none of them is left open. Virtuoso, which takes seconds to plan such a query, needs none: its labels last.

const (
	// maxLinks and maxPaths bound the length of a query, beside its longest path, and maxDepth its joins.
	maxLinks = 48
	maxPaths = 32
	maxDepth = 64
	// maxLinkTries is how often a failure that may pass is met before a link's blank nodes are left open.
	maxLinkTries = 3
)

var rest = rdf.IRI(rdf.NamespaceRDF + "rest")

// addresses reports whether a blank node can be asked for by its label.
func (c *Client) addresses(blank rdf.Term) bool {
	known := c.addressable.Load()
	return known != nil && *known && writable(blank)
}

// meetBlanks finds out, at the first label that looks like an address, whether the server takes it as one.
// The rows are about node, or about their ?n if that is zero.
func (c *call) meetBlanks(ctx context.Context, rows []row, node rdf.Term) error {
	if c.addressable.Load() != nil {
		return nil
	}
	i := slices.IndexFunc(rows, func(r row) bool { return r.far().Kind == rdf.KindBlank && writable(r.far()) })
	if i < 0 {
		return nil
	}
	t, _ := rows[i].triple(cmp.Or(node, rows[i].n))
	pattern := ""
	for place, term := range []rdf.Term{t.Subject, t.Predicate, t.Object} {
		if term.IsResource() && writable(term) {
			pattern += write(term) + " "
		} else {
			pattern += fmt.Sprintf("?any%d ", place)
		}
	}
	r, err := c.ask(ctx, "{ SELECT (COUNT(*) AS ?n) WHERE { "+pattern+"} } ")
	if t := troubleOf(err); t != nil && t.kind != refused {
		return &t.Fault
	} else if t == nil && err != nil {
		return err
	}
	c.addressable.CompareAndSwap(nil, new(len(r.rows) == 1 && r.rows[0].n.Value != "0"))
	return nil
}

// link is the triples that join a job's node to blank nodes by one predicate in one direction.
type link struct {
	job             *job
	node, predicate rdf.Term
	inverse         bool
	// labels and counted tell how many blank nodes there are.
	labels  map[string]bool
	counted int
	tries   int
	done    bool
}

func (l *link) pending() bool { return !l.done && l.job.cause == "" }

func (l *link) has(r row) bool {
	return r.n == l.node && r.p == l.predicate && r.s.IsZero() != l.inverse
}

func (l *link) seen(blank rdf.Term) { l.labels[strings.Clone(blank.Value)] = true }

func (j *job) link(node, predicate rdf.Term, inverse bool) *link {
	i := slices.IndexFunc(j.links, func(l *link) bool { return l.node == node && l.predicate == predicate && l.inverse == inverse })
	if i < 0 {
		i = len(j.links)
		j.links = append(j.links, &link{job: j, node: node, predicate: predicate.Clone(), inverse: inverse, labels: map[string]bool{}})
	}
	return j.links[i]
}

// path leads from a job's node to blank nodes, by these steps.
type path string

const (
	down path = "v"
	up   path = "^"
	// downList and upList are one or more rdf:rest, so that a list of any length is one step.
	downList path = "r"
	upList   path = "R"
)

func (l *link) first() path {
	if l.inverse {
		return up
	}
	return down
}

// then returns the path that goes on along a triple.
func (p path) then(predicate rdf.Term, inverse bool) path {
	step, list := down, downList
	if inverse {
		step, list = up, upList
	}
	switch {
	case predicate != rest:
		return p + step
	case p[len(p)-1:] == list:
		return p
	}
	return p + list
}

// pattern binds ?b to the blank nodes at the path's end, and returns "" if none of the links begins it.
func (p path) pattern(links []*link) string {
	variable := func(i int) string {
		if i == len(p)-1 {
			return "?b"
		}
		return fmt.Sprintf("?b%d", i)
	}
	pattern := roots(links, p[:1], "?q", variable(0))
	for i := 1; i < len(p) && pattern != ""; i++ {
		from, predicate, to := variable(i-1), fmt.Sprintf("?q%d", i), variable(i)
		step := p[i : i+1]
		if step == downList || step == upList {
			predicate = write(rest) + "+"
		}
		if step == up || step == upList {
			from, to = to, from
		}
		pattern += fmt.Sprintf("%s %s %s . FILTER(isBlank(%s)) ", from, predicate, to, variable(i))
	}
	return pattern
}

// roots binds ?n and two more variables to the triples of those links that begin with a step.
func roots(links []*link, step path, predicate, blank string) string {
	var pairs, nodes string
	for _, l := range links {
		switch {
		case l.first() != step:
		case l.alone():
			if nodes = spelledOut(l.node); writable(l.node) {
				nodes = values([]rdf.Term{l.node})
			}
			nodes += "FILTER(" + equals(predicate, l.predicate) + ") "
		default:
			for _, node := range spellings(l.node) {
				pairs += "(" + node + " " + write(l.predicate) + ") "
			}
			nodes = "VALUES (?n " + predicate + ") { " + pairs + "} "
		}
	}
	subject, object := "?n", blank
	if nodes == "" {
		return ""
	} else if step == up {
		subject, object = object, subject
	}
	return fmt.Sprintf("%s%s %s %s . FILTER(isBlank(%s)) ", nodes, subject, predicate, object, blank)
}

// alone reports whether the link needs a query of its own.
func (l *link) alone() bool { return !writable(l.node) || !writable(l.predicate) }

// linksPattern asks for the links' triples as a batch does, and for those of the blank nodes at the ends of the
// paths as ?s ?p ?o: their own, and with both their incoming ones too.
func linksPattern(links []*link, paths []path, both bool) string {
	var ends []string
	for _, p := range paths {
		ends = append(ends, p.pattern(links))
	}
	branches := []string{roots(links, down, "?p", "?o"), roots(links, up, "?p", "?s")}
	blanks := "{ SELECT DISTINCT ?b WHERE { " + union(slices.DeleteFunc(ends, isEmpty)) + "} } "
	branches = append(branches, blanks+"?b ?p ?o . BIND(?b AS ?s) ")
	if both {
		branches = append(branches, blanks+"?s ?p ?b . BIND(?b AS ?o) ")
	}
	return "{ SELECT DISTINCT ?n ?s ?p ?o WHERE { " + union(slices.DeleteFunc(branches, isEmpty)) + "} } "
}

func isEmpty(text string) bool { return text == "" }

func (c *call) readLinks(ctx context.Context) error {
	var shared []*link
	for _, j := range c.jobs {
		for _, l := range j.links {
			if !l.pending() {
				continue
			}
			if !l.alone() {
				shared = append(shared, l)
			} else if err := c.readTogether(ctx, []*link{l}); err != nil {
				return err
			}
		}
	}
	for links := range slices.Chunk(shared, maxLinks) {
		if err := c.readTogether(ctx, links); err != nil {
			return err
		}
	}
	return nil
}

// readTogether reads some links, halving them while that fails. For a single one it then does with less.
func (c *call) readTogether(ctx context.Context, links []*link) error {
	found, err := c.deepen(ctx, links, true)
	t := troubleOf(err)
	switch {
	case err == nil:
		found.label(c.options.URL)
		for _, l := range links {
			c.addLink(l, found)
		}
		return nil
	case t == nil:
		return err
	case len(links) > 1:
		if err := c.readTogether(ctx, links[:len(links)/2]); err != nil {
			return err
		}
		return c.readTogether(ctx, links[len(links)/2:])
	}
	l := links[0]
	if l.tries++; t.kind == unsure && l.tries < maxLinkTries {
		return c.readTogether(ctx, links)
	}
	if found, err = c.deepen(ctx, links, false); err != nil && troubleOf(err) == nil {
		return err
	}
	if found == nil {
		found = l.standIns()
	}
	found.labelWithin(c.options.URL, l)
	c.addLink(l, found)
	l.job.warnings = append(l.job.warnings, fmt.Sprintf("the blank nodes at %s could not be had whole: %s", l.predicate, t.Detail))
	return nil
}

// deepen asks with more and more paths. With a trouble it returns the last whole answer, if there was one.
func (c *call) deepen(ctx context.Context, links []*link, both bool) (*structure, error) {
	var found *structure
	for paths := []path{down, up}; ; {
		r, err := c.ask(ctx, linksPattern(links, paths, both))
		if err != nil {
			return found, err
		}
		if slices.ContainsFunc(links, func(l *link) bool { return !slices.ContainsFunc(r.rows, l.has) }) {
			return found, newTrouble(heavy, 0, causeCut, "a second query did not find them")
		}
		found = newStructure(r.rows)
		more := found.explore(paths, both)
		if len(more) == 0 {
			return found, nil
		}
		paths = append(paths, more...)
		if depth := len(more[len(more)-1]); depth > maxDepth || len(paths) > maxPaths+depth {
			return found, newTrouble(heavy, 0, causeTooLarge, fmt.Sprintf("they are more than %d deep, or on more than %d kinds of path", maxDepth, maxPaths))
		}
	}
}

// standIns returns a structure that has only the link's own triples, from their number.
func (l *link) standIns() *structure {
	rows := make([]row, max(len(l.labels), l.counted))
	for i := range rows {
		rows[i] = row{n: l.node, p: l.predicate, o: rdf.Blank(fmt.Sprint(i))}
		if l.inverse {
			rows[i].s, rows[i].o = rows[i].o, rdf.Term{}
		}
	}
	return newStructure(rows)
}

// addLink adds a link's triples to its job, with the own and the selected incoming triples of the blank nodes
// that they lead to.
func (c *call) addLink(l *link, found *structure) {
	var queue []*blank
	met := map[*blank]bool{}
	add := func(t rdf.Triple) {
		for _, end := range []*rdf.Term{&t.Subject, &t.Object} {
			if b := found.blankOf(*end); b == nil {
				*end = end.MapBlanks(c.byLabel)
			} else if *end = rdf.Blank(b.label); !met[b] {
				met[b], queue = true, append(queue, b)
			}
		}
		c.add(l.job, t, len(t.Object.Value))
	}
	for _, r := range found.roots {
		if t, _ := r.triple(r.n); l.has(r) {
			add(t)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, e := range queue[i].edges {
			if !e.inverse || c.options.BlankIncoming.Has(e.Predicate.Value) {
				add(e.Triple)
			}
		}
	}
	l.done = true
}
