package publish

import (
	"cmp"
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
	s := &site{web: w, examples: w.summary.Examples}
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
	d, err := s.web.find(url)
	switch {
	case d != nil || err != nil:
	case r.URL.Path == lookupPath:
		d, err = s.web.find(r.URL.Query().Get("iri"))
	case r.URL.Path == VoIDPath || (at.target == "/" && !r.URL.IsAbs()):
		d = s.void(at.scheme + "://" + at.host)
	case !r.URL.IsAbs():
		d, err = s.byPath(at)
	}
	respond(out, r, d, err)
}

// byPath returns the only document with a path: on the host asked for if the data has that host, else on any.
func (s *site) byPath(at address) (only *document, err error) {
	for _, space := range s.spaces {
		if s.web.hosts[at.host] && !strings.HasSuffix(space, "://"+at.host) {
			continue
		}
		d, err := s.web.find(space + at.target)
		if err != nil || d != nil && only != nil {
			return nil, err
		}
		only = cmp.Or(only, d)
	}
	return only, nil
}

func (s *site) void(origin string) *document {
	url := origin + VoIDPath
	b, page, dataset := rdf.NewBuilder(url), rdf.IRI(url), rdf.IRI(url+"#dataset")
	state := func(subject rdf.Term, predicate string, object rdf.Term) {
		b.Add(rdf.Triple{Subject: subject, Predicate: rdf.IRI(predicate), Object: object})
	}
	state(page, rdf.NamespaceRDF+"type", rdf.IRI(voidNamespace+"DatasetDescription"))
	state(page, "http://xmlns.com/foaf/0.1/primaryTopic", dataset)
	state(dataset, rdf.NamespaceRDF+"type", rdf.IRI(voidNamespace+"Dataset"))
	state(dataset, voidNamespace+"triples", rdf.Typed(strconv.Itoa(s.web.summary.Triples), xsdInteger))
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
	return &document{url, b.Graph()}
}
