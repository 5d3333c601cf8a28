package publish

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

const (
	// VoIDPath is where a site describes itself.
	VoIDPath   = "/.well-known/void"
	lookupPath = "/.well-known/lookup"

	voidNamespace = "http://rdfs.org/ns/void#"
	xsdInteger    = "http://www.w3.org/2001/XMLSchema#integer"
)

// Site is [Web.Handler] for people as well. It describes the data in VoID, and it finds documents for a
// client that reaches it under another name than the data's, such as localhost.
func (w *Web) Site() http.Handler {
	s := &site{web: w, examples: map[string]string{}}
	for _, d := range w.documents {
		at, _ := parseAddress(d.url)
		space := at.scheme + "://" + at.host
		if first, ok := s.examples[space]; !ok || d.url < first {
			s.examples[space] = d.url
		}
	}
	for _, host := range w.Hosts() {
		for _, scheme := range []string{"http://", "https://"} {
			if s.examples[scheme+host] != "" {
				s.spaces = append(s.spaces, scheme+host)
			}
		}
	}
	return s
}

type site struct {
	web *Web
	// spaces are the schemes and hosts that have documents, sorted, and examples has a URL of each.
	spaces   []string
	examples map[string]string
}

func (s *site) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	url := requestURL(r)
	at, _ := parseAddress(url)
	d := s.web.find(url)
	switch {
	case d != nil:
	case r.URL.Path == lookupPath:
		d = s.web.find(r.URL.Query().Get("iri"))
	case r.URL.Path == VoIDPath || (at.target == "/" && !r.URL.IsAbs()):
		d = s.void(at.scheme + "://" + at.host)
	case !r.URL.IsAbs():
		d = s.byPath(at)
	}
	respond(out, r, d)
}

// byPath returns the only document with a path: on the host asked for if the data has that host, else on any.
func (s *site) byPath(at address) (only *document) {
	for _, space := range s.spaces {
		if s.web.hosts[at.host] && !strings.HasSuffix(space, "://"+at.host) {
			continue
		}
		if d := s.web.find(space + at.target); d != nil {
			if only != nil {
				return nil
			}
			only = d
		}
	}
	return only
}

func (s *site) void(origin string) *document {
	d := &document{url: origin + VoIDPath}
	page, dataset := rdf.IRI(d.url), rdf.IRI(d.url+"#dataset")
	state := func(subject rdf.Term, predicate string, object rdf.Term) {
		d.triples = append(d.triples, rdf.Triple{Subject: subject, Predicate: rdf.IRI(predicate), Object: object})
	}
	state(page, rdf.NamespaceRDF+"type", rdf.IRI(voidNamespace+"DatasetDescription"))
	state(page, "http://xmlns.com/foaf/0.1/primaryTopic", dataset)
	state(dataset, rdf.NamespaceRDF+"type", rdf.IRI(voidNamespace+"Dataset"))
	state(dataset, voidNamespace+"triples", rdf.Typed(strconv.Itoa(s.web.triples), xsdInteger))
	state(dataset, voidNamespace+"documents", rdf.Typed(strconv.Itoa(s.web.Documents()), xsdInteger))
	state(dataset, voidNamespace+"uriLookupEndpoint", rdf.IRI(origin+lookupPath+"?iri="))
	for _, format := range []string{"Turtle", "N-Triples", "JSON-LD"} {
		state(dataset, voidNamespace+"feature", rdf.IRI("http://www.w3.org/ns/formats/"+format))
	}
	for _, space := range s.spaces {
		state(dataset, voidNamespace+"uriSpace", rdf.String(space+"/"))
	}
	for _, space := range s.spaces {
		state(dataset, voidNamespace+"exampleResource", rdf.IRI(s.examples[space]))
	}
	return d
}
