package publish

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/source/web"
)

// Handler serves the documents as Turtle, N-Triples or JSON-LD, and 404 for any other URL.
//
// It takes the scheme from an absolute request URI, so that it works as a plain HTTP proxy, else from
// X-Forwarded-Proto, else from the connection.
func (w *Web) Handler() http.Handler { return http.HandlerFunc(w.serve) }

func (w *Web) serve(out http.ResponseWriter, r *http.Request) {
	d, err := w.find(requestURL(r))
	respond(out, r, d, err)
}

// respond answers a request with a document, or with 404 if that is nil.
func respond(out http.ResponseWriter, r *http.Request, d *document, err error) {
	if err != nil {
		http.Error(out, err.Error(), http.StatusInternalServerError)
		return
	}
	if r.Method == http.MethodConnect {
		// It has no certificate for anybody's host. swget, told so, asks for the https URL in plain HTTP.
		out.Header().Set(web.PlainProxyHeader, "1")
	}
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		out.Header().Set("Allow", "GET, HEAD")
		http.Error(out, "only GET and HEAD are served", http.StatusMethodNotAllowed)
		return
	}
	// A client would read a graph saved under that name as rules.
	if d == nil || r.URL.Path == "/robots.txt" {
		http.Error(out, "no document has this URL", http.StatusNotFound)
		return
	}
	out.Header().Set("Vary", "Accept")
	chosen, ok := negotiate(strings.Join(r.Header.Values("Accept"), ","))
	if !ok {
		http.Error(out, "this document comes as text/turtle, application/n-triples or application/ld+json", http.StatusNotAcceptable)
		return
	}
	body, err := serialize(d.graph, chosen)
	if err != nil {
		http.Error(out, err.Error(), http.StatusInternalServerError)
		return
	}
	sum := sha256.Sum256(body)
	out.Header().Set("ETag", fmt.Sprintf(`"%x-%s"`, sum[:12], chosen[strings.IndexByte(chosen, '/')+1:]))
	out.Header().Set("Content-Type", chosen+"; charset=utf-8")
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

const (
	typeTurtle   = "text/turtle"
	typeNTriples = "application/n-triples"
	typeJSONLD   = "application/ld+json"
)

// buffers are large enough for the writers to take as their own, which would otherwise cost more than a
// small document does.
var buffers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 32<<10) }}

func serialize(g *rdf.Graph, mediaType string) ([]byte, error) {
	var body bytes.Buffer
	buffer := buffers.Get().(*bufio.Writer)
	defer buffers.Put(buffer)
	buffer.Reset(&body)
	var w interface {
		Write(rdf.Quad) error
		Close() error
	}
	switch mediaType {
	case typeJSONLD:
		w = jsonld.NewWriter(buffer)
	case typeNTriples:
		w = turtle.NewWriter(buffer, turtle.NTriples, nil)
	default:
		w = turtle.NewWriter(buffer, turtle.Turtle, nil)
	}
	for triple := range g.Triples() {
		if err := w.Write(rdf.Quad{Triple: triple}); err != nil {
			return nil, err
		}
	}
	err := cmp.Or(w.Close(), buffer.Flush())
	return body.Bytes(), err
}

// negotiate picks the media type that an Accept header rates highest, Turtle on a tie.
func negotiate(accept string) (best string, ok bool) {
	if strings.TrimSpace(accept) == "" {
		accept = "*/*"
	}
	highest := 0.0
	for _, offer := range []string{typeTurtle, typeNTriples, typeJSONLD} {
		if q := quality(accept, offer); q > highest {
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
