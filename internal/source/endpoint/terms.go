package endpoint

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// Every term gets into a query through this file. SPARQL has no escapes within an IRI or a language tag, so
// one that has a space, a quote or a bracket is never written as a term, but built from a string.

var (
	scheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*:`)
	// nodeID is a label that Virtuoso also takes as the blank node's address.
	nodeID = regexp.MustCompile(`^nodeID://(b?[0-9]+)$`)
)

// resolved reports whether a server that resolves an IRI leaves it as it is.
func resolved(iri string) bool {
	return scheme.MatchString(iri) && !strings.Contains(iri+"/", "/./") && !strings.Contains(iri+"/", "/../")
}

// writable reports whether t can be written as a term that every server reads as t itself.
func writable(t rdf.Term) bool {
	switch t.Kind {
	case rdf.KindIRI:
		return resolved(t.Value) && rdf.IRIFault(t.Value) == ""
	case rdf.KindBlank:
		return nodeID.MatchString(t.Value)
	case rdf.KindLiteral:
		return t.Language == "" && writable(rdf.IRI(t.Datatype)) || rdf.ValidLanguage(t.Tag())
	}
	parts := t.Triple()
	return !t.HasBlank() && writable(parts.Subject) && writable(parts.Predicate) && writable(parts.Object)
}

// write returns a writable term.
func write(t rdf.Term) string {
	switch {
	case t.IsResource():
		return "<" + t.Value + ">"
	case t.Kind == rdf.KindTriple:
		parts := t.Triple()
		return "<<( " + write(parts.Subject) + " " + write(parts.Predicate) + " " + write(parts.Object) + " )>>"
	case t.Language != "":
		return quote(t.Value) + "@" + t.Language
	case t.Datatype == rdf.XSDString:
		return quote(t.Value)
	}
	return quote(t.Value) + "^^<" + t.Datatype + ">"
}

// A server may replace \u escapes before it parses, and would then find one in an escaped backslash and a u.
var afterBackslash = strings.NewReplacer(`\\u`, `\\\u0075`, `\\U`, `\\\u0055`, `\\`, `\\`)

func quote(text string) string { return afterBackslash.Replace(rdf.String(text).String()) }

// spellings returns the forms under which stores keep a writable term. Older ones tell a plain literal from
// an xsd:string, and en-US from en-us.
func spellings(t rdf.Term) []string {
	all := []string{write(t)}
	if t.Datatype == rdf.XSDString {
		return append(all, all[0]+"^^<"+rdf.XSDString+">")
	}
	subtags := strings.Split(t.Language, "-")
	for i := 1; i < len(subtags); i++ {
		switch subtag := subtags[i]; len(subtag) {
		case 2:
			subtags[i] = strings.ToUpper(subtag)
		case 4:
			subtags[i] = strings.ToUpper(subtag[:1]) + subtag[1:]
		}
	}
	if usual := strings.Join(subtags, "-"); usual != t.Language {
		all = append(all, quote(t.Value)+"@"+usual)
	}
	return all
}

// values binds ?n to some writable terms of one kind.
func values(nodes []rdf.Term) string {
	var all []string
	for _, node := range nodes {
		all = append(all, spellings(node)...)
	}
	// Virtuoso puts a lone value in the variable's place. It then finds no blank node, and gives 1 for true.
	if kind := nodes[0].Kind; len(all) == 1 && kind == rdf.KindBlank {
		all = append(all, "<urn:swget:none>")
	} else if len(all) == 1 && kind == rdf.KindLiteral {
		all = append(all, `""^^<urn:swget:none>`)
	}
	return "VALUES ?n { " + strings.Join(all, " ") + " } "
}

// equals returns a condition that holds if an expression gives t, which need not be writable.
func equals(expression string, t rdf.Term) string {
	switch {
	case t.Kind == rdf.KindIRI:
		return fmt.Sprintf("isIRI(%s) && STR(%[1]s) = %s", expression, quote(t.Value))
	case t.Kind == rdf.KindBlank:
		return "isBlank(" + expression + ")"
	case t.Kind == rdf.KindTriple:
		parts := t.Triple()
		return equals("SUBJECT("+expression+")", parts.Subject) + " && " +
			equals("PREDICATE("+expression+")", parts.Predicate) + " && " + equals("OBJECT("+expression+")", parts.Object)
	case t.Language != "":
		return fmt.Sprintf("STR(%s) = %s && LCASE(LANG(%[1]s)) = %[3]s", expression, quote(t.Value), quote(t.Tag()))
	}
	return fmt.Sprintf("STR(%s) = %s && STR(DATATYPE(%[1]s)) = %[3]s", expression, quote(t.Value), quote(t.Datatype))
}

// spelledOut returns what confines ?n, in the pattern that follows, to a node given by strings. If the server
// will not make the IRI, ?n stays unbound and the filter searches for it.
func spelledOut(node rdf.Term) string {
	filter := "FILTER(" + equals("?n", node) + ") "
	if node.Kind != rdf.KindIRI || !resolved(node.Value) {
		return filter
	}
	return "BIND(IRI(" + quote(node.Value) + ") AS ?n) " + filter
}

// maxBranches is the most predicates that get a pattern each, which a store answers from its index.
const maxBranches = 8

// incoming returns the patterns that bind ?s and ?p to the selected triples with the given object.
func incoming(object string, in nautilod.Incoming) []string {
	if in.All {
		return []string{"?s ?p " + object + " . "}
	}
	var patterns, conditions []string
	for _, iri := range in.Predicates {
		switch p := rdf.IRI(iri); {
		case !writable(p):
			conditions = append(conditions, equals("?p", p))
		case len(in.Predicates) > maxBranches:
			conditions = append(conditions, "?p = "+write(p))
		default:
			patterns = append(patterns, fmt.Sprintf("?s %s %s . BIND(%[1]s AS ?p) ", write(p), object))
		}
	}
	if len(conditions) > 0 {
		patterns = append(patterns, "?s ?p "+object+" . FILTER("+strings.Join(conditions, " || ")+") ")
	}
	return patterns
}

func union(patterns []string) string {
	if len(patterns) == 1 {
		return patterns[0]
	}
	return "{ " + strings.Join(patterns, "}\nUNION { ") + "} "
}
