package html

import (
	"strings"

	"golang.org/x/net/html"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

const (
	rdfaNS  = "http://www.w3.org/ns/rdfa#"
	xhtmlNS = "http://www.w3.org/1999/xhtml"
	xhvNS   = "http://www.w3.org/1999/xhtml/vocab#"
)

// initialPrefixes returns the prefixes of the RDFa Core initial context, which no page needs to declare.
func initialPrefixes() map[string]string {
	const w3 = "http://www.w3.org/"
	return map[string]string{
		"":        xhvNS,
		"as":      "https://www.w3.org/ns/activitystreams#",
		"cc":      "http://creativecommons.org/ns#",
		"csvw":    w3 + "ns/csvw#",
		"ctag":    "http://commontag.org/ns#",
		"dc":      "http://purl.org/dc/terms/",
		"dc11":    "http://purl.org/dc/elements/1.1/",
		"dcat":    w3 + "ns/dcat#",
		"dcterms": "http://purl.org/dc/terms/",
		"dqv":     w3 + "ns/dqv#",
		"duv":     "https://www.w3.org/ns/duv#",
		"foaf":    "http://xmlns.com/foaf/0.1/",
		"gr":      "http://purl.org/goodrelations/v1#",
		"grddl":   w3 + "2003/g/data-view#",
		"ical":    w3 + "2002/12/cal/icaltzd#",
		"jsonld":  w3 + "ns/json-ld#",
		"ldp":     w3 + "ns/ldp#",
		"ma":      w3 + "ns/ma-ont#",
		"oa":      w3 + "ns/oa#",
		"odrl":    w3 + "ns/odrl/2/",
		"og":      "http://ogp.me/ns#",
		"org":     w3 + "ns/org#",
		"owl":     w3 + "2002/07/owl#",
		"prov":    w3 + "ns/prov#",
		"qb":      "http://purl.org/linked-data/cube#",
		"rdf":     rdf.NamespaceRDF,
		"rdfa":    rdfaNS,
		"rdfs":    w3 + "2000/01/rdf-schema#",
		"rev":     "http://purl.org/stuff/rev#",
		"rif":     w3 + "2007/rif#",
		"rr":      w3 + "ns/r2rml#",
		"schema":  "http://schema.org/",
		"sd":      w3 + "ns/sparql-service-description#",
		"sioc":    "http://rdfs.org/sioc/ns#",
		"skos":    w3 + "2004/02/skos/core#",
		"skosxl":  w3 + "2008/05/skos-xl#",
		"sosa":    w3 + "ns/sosa/",
		"ssn":     w3 + "ns/ssn/",
		"time":    w3 + "2006/time#",
		"v":       "http://rdf.data-vocabulary.org/#",
		"vcard":   w3 + "2006/vcard/ns#",
		"void":    "http://rdfs.org/ns/void#",
		"wdr":     w3 + "2007/05/powder#",
		"wdrs":    w3 + "2007/05/powder-s#",
		"xhv":     xhvNS,
		"xml":     w3 + "XML/1998/namespace",
		"xsd":     rdf.NamespaceXSD,
	}
}

// initialTerm returns the IRI of a word that means something without a vocabulary, or "".
func initialTerm(word string) string {
	switch word = strings.ToLower(word); word {
	case "describedby":
		return "http://www.w3.org/2007/05/powder-s#describedby"
	case "license", "role":
		return xhvNS + word
	}
	return ""
}

type binding struct{ prefix, iri string }

// declare brings an element's prefixes into force, and returns the bindings that they hide.
func (r *rdfa) declare(n *html.Node) (hidden []binding) {
	bind := func(prefix, iri string) {
		if prefix = strings.ToLower(prefix); prefix != "_" && isName(prefix, false) {
			hidden = append(hidden, binding{prefix, r.prefixes[prefix]})
			r.prefixes[prefix] = iri
		}
	}
	for _, a := range n.Attr {
		if prefix, ok := strings.CutPrefix(a.Key, "xmlns:"); ok {
			bind(prefix, a.Val)
		}
	}
	declarations := words(attributeText(n, "prefix"))
	for i := 0; i+1 < len(declarations); i++ {
		if prefix, ok := strings.CutSuffix(declarations[i], ":"); ok {
			i++
			bind(prefix, declarations[i])
		}
	}
	return hidden
}

// isName reports whether text is an XML name without a colon. An RDFa term may also have slashes.
func isName(text string, slashes bool) bool {
	for i, c := range text {
		if c != '_' && !source.IsNameStart(c) && (i == 0 || !source.IsNameChar(c) && c != '.' && (!slashes || c != '/')) {
			return false
		}
	}
	return text != ""
}

// curie expands text if it has a known prefix.
func (r *rdfa) curie(text string) (iri string, ok bool) {
	prefix, reference, ok := strings.Cut(text, ":")
	namespace := r.prefixes[strings.ToLower(prefix)]
	if !ok || namespace == "" || strings.HasPrefix(reference, "//") {
		return "", false
	}
	return rdf.Resolve(r.base, namespace+reference), true
}

func (r *rdfa) blank(text string) rdf.ID {
	if r.blanks[text] == 0 {
		r.blanks[text] = r.builder.NewBlank()
	}
	return r.blanks[text]
}

// resource reads the attribute about or resource. It returns 0 if that is absent or names nothing.
func (r *rdfa) resource(n *html.Node, name string) rdf.ID {
	text, present := attribute(n, name)
	if !present {
		return 0
	}
	text = strings.TrimFunc(text, isSpace)
	safe := strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]")
	if safe {
		text = text[1 : len(text)-1]
	}
	if strings.HasPrefix(text, "_:") {
		return r.blank(text)
	}
	if iri, ok := r.curie(text); ok {
		return r.iri(iri, text)
	}
	if safe {
		return 0
	}
	return r.url(text)
}

// expand reads a term, a CURIE or an absolute IRI. It returns "" for anything else.
func (r *rdfa) expand(word, vocab string) string {
	if iri, ok := r.curie(word); ok {
		return iri
	}
	switch {
	case rdf.IsAbsolute(word):
		return word
	case !isName(word, true):
		return ""
	case vocab != "":
		return vocab + word
	}
	return initialTerm(word)
}

// predicate is one of the names in rel, rev or property.
type predicate struct {
	id rdf.ID
	// incidental is set for a word such as "license", which pages use with no thought of RDF.
	incidental bool
}

func (r *rdfa) predicates(names []string, vocab string) (found []predicate) {
	for _, name := range names {
		if r.err != nil {
			return nil
		}
		if iri := r.expand(name, vocab); iri != "" {
			found = append(found, predicate{r.iri(iri, name), vocab == "" && initialTerm(name) != ""})
		}
	}
	return found
}
