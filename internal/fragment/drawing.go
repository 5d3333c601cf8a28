package fragment

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
)

// drawing writes a graph for a program that lays it out: first every node, then the edges.
type drawing struct {
	out      *bufio.Writer
	language language
	label    func(rdf.Term) string
	// predicate is the latest, with its label: triples come in runs, and finding a prefix takes time.
	predicate      rdf.Term
	predicateLabel string
}

// language is the syntax of a drawing.
type language interface {
	head() string
	node(id string, n Node) string
	edge(from, to, predicate, label string) string
	foot() string
}

func newDrawing(w io.Writer, l language, label func(rdf.Term) string) *drawing {
	d := &drawing{out: bufio.NewWriterSize(w, 64<<10), language: l, label: label}
	_, _ = d.out.WriteString(l.head()) // An error stays with out until the next write.
	return d
}

// nodeID names a node by its hash, so that no table of the nodes is needed and no data ends up in an ID.
func nodeID(term rdf.Term) string {
	sum := sha256.Sum256([]byte(term.String() + term.Language))
	return "n" + hex.EncodeToString(sum[:12])
}

func (d *drawing) node(n Node) error {
	_, err := d.out.WriteString(d.language.node(nodeID(n.Term), n))
	return err
}

func (d *drawing) Write(q rdf.Quad) error {
	if q.Predicate != d.predicate {
		d.predicate, d.predicateLabel = q.Predicate, d.label(q.Predicate)
	}
	_, err := d.out.WriteString(d.language.edge(nodeID(q.Subject), nodeID(q.Object), q.Predicate.Value, d.predicateLabel))
	return err
}

func (d *drawing) Close() error {
	if _, err := d.out.WriteString(d.language.foot()); err != nil {
		return err
	}
	return d.out.Flush()
}

// dot is the language of Graphviz.
type dot struct{}

func (dot) head() string { return "digraph fragment {\n  rankdir=LR;\n" }
func (dot) foot() string { return "}\n" }

func (dot) node(id string, n Node) string {
	attributes := ""
	switch n.Term.Kind {
	case rdf.KindLiteral:
		attributes += ", shape=box"
	case rdf.KindTriple:
		attributes += ", shape=hexagon"
	}
	if n.Seed {
		attributes += ", peripheries=2"
	}
	if n.Result {
		attributes += ", style=filled, fillcolor=palegreen"
	}
	return fmt.Sprintf("  %s [label=%s%s];\n", id, dotLabel(n.Label), attributes)
}

func (dot) edge(from, to, _, label string) string {
	return fmt.Sprintf("  %s -> %s [label=%s];\n", from, to, dotLabel(label))
}

// maxLabel keeps a node drawable, and a string within the 16 kB that Graphviz reads.
const maxLabel = 200

// Graphviz reads backslash escapes and HTML entities inside a quoted label.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotLabel(text string) string {
	if len(text) > maxLabel {
		if runes := []rune(text); len(runes) > maxLabel {
			text = string(runes[:maxLabel-1]) + "…"
		}
	}
	return `"` + dotEscapes.Replace(output.Safe(text)) + `"`
}

// graphML is what Gephi, yEd, Cytoscape and NetworkX read.
type graphML struct{}

func (graphML) head() string {
	return xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="term" for="node" attr.name="term" attr.type="string"/>
  <key id="kind" for="node" attr.name="kind" attr.type="string"/>
  <key id="seed" for="node" attr.name="seed" attr.type="boolean"/>
  <key id="result" for="node" attr.name="result" attr.type="boolean"/>
  <key id="name" for="edge" attr.name="label" attr.type="string"/>
  <key id="predicate" for="edge" attr.name="predicate" attr.type="string"/>
  <graph edgedefault="directed">
`
}

func (graphML) foot() string { return "  </graph>\n</graphml>\n" }

func (graphML) node(id string, n Node) string {
	return fmt.Sprintf(`    <node id="%s"><data key="label">%s</data><data key="term">%s</data><data key="kind">%s</data>`+
		`<data key="seed">%t</data><data key="result">%t</data></node>`+"\n",
		id, xmlText(n.Label), xmlText(output.Term(n.Term)), n.Term.Kind.Name(), n.Seed, n.Result)
}

func (graphML) edge(from, to, predicate, label string) string {
	return fmt.Sprintf(`    <edge source="%s" target="%s"><data key="name">%s</data><data key="predicate">%s</data></edge>`+"\n",
		from, to, xmlText(label), xmlText(predicate))
}

// XML has no way to write most control characters, U+FFFE or U+FFFF, so they become N-Triples escapes.
var xmlEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\ufffe", `\uFFFE`, "\uffff", `\uFFFF`)

func xmlText(text string) string { return xmlEscapes.Replace(output.Safe(text)) }
