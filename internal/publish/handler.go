package publish

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// Handler serves the documents as Turtle or N-Triples, and 404 for any other URL.
//
// It takes the scheme from an absolute request URI, so that it works as a plain HTTP proxy, else from
// X-Forwarded-Proto, else from the connection.
func (w *Web) Handler() http.Handler { return http.HandlerFunc(w.serve) }

func (w *Web) serve(out http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		out.Header().Set("Allow", "GET, HEAD")
		http.Error(out, "only GET and HEAD are served", http.StatusMethodNotAllowed)
		return
	}
	description, ok := w.Description(requestURL(r))
	// A client would read a graph saved under that name as rules.
	if !ok || r.URL.Path == "/robots.txt" {
		http.Error(out, "no document has this URL", http.StatusNotFound)
		return
	}
	out.Header().Set("Vary", "Accept")
	chosen, ok := negotiate(strings.Join(r.Header.Values("Accept"), ","))
	if !ok {
		http.Error(out, "this document comes as text/turtle or application/n-triples", http.StatusNotAcceptable)
		return
	}
	body, err := serialize(description, chosen.syntax)
	if err != nil {
		http.Error(out, err.Error(), http.StatusInternalServerError)
		return
	}
	sum := sha256.Sum256(body)
	out.Header().Set("ETag", fmt.Sprintf(`"%x-%d"`, sum[:12], chosen.syntax))
	out.Header().Set("Content-Type", chosen.mediaType+"; charset=utf-8")
	// The files may be edited between two runs, so a stored copy is good only once its ETag is checked.
	out.Header().Set("Cache-Control", "no-cache")
	http.ServeContent(out, r, "", time.Time{}, bytes.NewReader(body))
}

// requestURL returns the URL that r asks for, its path spelled as the client sent it.
func requestURL(r *http.Request) string {
	target := r.RequestURI
	if target == "" {
		target = r.URL.String()
	}
	if r.URL.IsAbs() {
		return target
	}
	// Each proxy on the way adds its own value; the first is the client's.
	scheme, _, _ := strings.Cut(r.Header.Get("X-Forwarded-Proto"), ",")
	if scheme = strings.TrimSpace(scheme); scheme == "" {
		scheme = "http"
		if r.TLS != nil {
			scheme = "https"
		}
	}
	return scheme + "://" + r.Host + target
}

func serialize(g *rdf.Graph, syntax turtle.Syntax) ([]byte, error) {
	var body bytes.Buffer
	w := turtle.NewWriter(&body, syntax, nil)
	for triple := range g.Triples() {
		if err := w.Write(rdf.Quad{Triple: triple}); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return body.Bytes(), err
}

type representation struct {
	mediaType string
	syntax    turtle.Syntax
}

// negotiate picks the representation that an Accept header rates highest, Turtle on a tie.
func negotiate(accept string) (best representation, ok bool) {
	if strings.TrimSpace(accept) == "" {
		accept = "*/*"
	}
	highest := 0.0
	for _, offer := range []representation{{"text/turtle", turtle.Turtle}, {"application/n-triples", turtle.NTriples}} {
		if q := quality(accept, offer.mediaType); q > highest {
			best, highest = offer, q
		}
	}
	return best, highest > 0
}

// quality returns the weight of the most specific range in accept that covers mediaType.
func quality(accept, mediaType string) float64 {
	major, _, _ := strings.Cut(mediaType, "/")
	weight, closest := 0.0, 0
	for entry := range strings.SplitSeq(accept, ",") {
		name, _, _ := strings.Cut(entry, ";")
		var closeness int
		switch strings.ToLower(strings.TrimSpace(name)) {
		case mediaType:
			closeness = 3
		case major + "/*":
			closeness = 2
		case "*/*":
			closeness = 1
		}
		if closeness <= closest {
			continue
		}
		weight, closest = 1, closeness
		if _, parameters, err := mime.ParseMediaType(entry); err == nil {
			if q, err := strconv.ParseFloat(parameters["q"], 64); err == nil {
				weight = q
			}
		}
	}
	return weight
}
