package web

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source/login"
)

// maxErrorBody is how much is read of an answer that is no success. Some servers repeat a long query before
// they say what is wrong with it.
const maxErrorBody = 1 << 20

// Service is a server that the user named, such as a SPARQL endpoint. The host's limits bind its requests, but
// neither robots.txt nor --replay does. It is safe for concurrent use.
type Service struct {
	client    *Client
	transport http.RoundTripper
}

// Exchange is one request to a service.
type Exchange struct {
	URL, Accept string
	// Form, if there is one, makes it a POST.
	Form string
	// MaxSize limits the reply's body, if that is to be less than --max-doc-size.
	MaxSize int64
	// OwnFault, if set, tells a 429 or 503 that is about this request, and so no reason to slow down.
	OwnFault func(Reply) bool
}

// Reply is a response with its body, or as much of it as came.
type Reply struct {
	// Status is 0 if there was no response.
	Status int
	Header http.Header
	// Body is decompressed, and in UTF-8.
	Body string
	// Location is where a redirect leads.
	Location string
	// Bytes counts the body as it was sent.
	Bytes int64
}

// Service returns the one at a URL. Its own host and port pass the address guard, and alone get the login.
func (c *Client) Service(url string, l login.Login) (*Service, error) {
	u, err := wireURL(url)
	if err != nil {
		return nil, err
	}
	return &Service{c, l.Transport(u, serviceTransport{c.network, address(u)})}, nil
}

type serviceTransport struct {
	network *network
	trusted string
}

func (t serviceTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	return t.network.send(r.Clone(r.Context()), address(r.URL) == t.trusted)
}

// Exchange makes one request, and follows no redirect. The error is a *Failure, or the caller's own.
// With a failure, the reply has the server's words.
func (s *Service) Exchange(ctx context.Context, e Exchange) (Reply, error) {
	c := s.client
	r, err := c.newRequest(e.URL, e.Accept)
	if err != nil {
		return Reply{}, err
	}
	r.unreplayed = true
	res, started, err := c.start(ctx, r, func(h *http.Request) (*http.Response, error) {
		if e.Form != "" {
			h.Method, h.ContentLength = http.MethodPost, int64(len(e.Form))
			h.Header.Set("Content-Type", "application/x-www-form-urlencoded")
			h.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(e.Form)), nil }
			h.Body, _ = h.GetBody()
			// This is never sent. It lets the transport try again on a connection that closed while idle.
			h.Header["Idempotency-Key"] = nil
		}
		return s.transport.RoundTrip(h)
	})
	if err != nil {
		return Reply{}, err
	}
	defer res.release()
	refusal := c.judge(res)
	limit := min(cmp.Or(e.MaxSize, c.options.MaxDocSize), c.options.MaxDocSize)
	if res.StatusCode != http.StatusOK {
		limit = maxErrorBody
		defer time.AfterFunc(2*time.Second, res.cancel).Stop()
	}
	reply := Reply{Status: res.StatusCode, Header: res.Header, Location: res.location}
	reply.Body, err = res.text(limit)
	reply.Bytes = r.bytes
	if refusal == nil || refusal.RetryAfter > 0 || e.OwnFault == nil || !e.OwnFault(reply) {
		// All requests to a service count as those for one URL.
		r.iri = r.url.Path
		r.origin.pace.answered(r, res.StatusCode, started)
	}
	if err = res.explain(err); refusal != nil && (err == nil || failureOf(err) != nil) {
		return reply, refusal
	}
	return reply, err
}

// text reads the body. With an error it returns what came before.
func (res *response) text(limit int64) (string, error) {
	source := res.source(limit)
	source.Name = ""
	stream, err := decode.Text(res, source)
	if err != nil {
		return "", err
	}
	defer stream.Close()
	var text strings.Builder
	text.Grow(int(min(max(res.ContentLength, 0), limit)))
	_, err = io.Copy(&text, stream)
	return text.String(), err
}
