package action

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/source/login"
	"github.com/nautilod/swget/internal/source/web"
)

// Deliveries is the record of what a mirror has been given.
type Deliveries interface {
	Look(ctx context.Context, name string) (navigation.MirroredGraph, error)
	// Note records the version of a graph that the mirror has, or with 0 that it may have any.
	Note(ctx context.Context, name string, version int64) error
	Forget(ctx context.Context, name string) error
}

// Mirror is a Graph Store endpoint. One value serves all the requests of a run, so that its login is learnt once.
type Mirror struct {
	endpoint   *url.URL
	client     *http.Client
	deliveries Deliveries
}

// MirrorEndpoint returns the URL of --mirror without its login.
func MirrorEndpoint(mirror string) string {
	endpoint, _, _ := login.Split(mirror) // The route has been validated.
	return endpoint
}

// NewMirror returns the mirror at a URL that may have a login.
func NewMirror(mirror string, client *web.Client, deliveries Deliveries) (*Mirror, error) {
	endpoint, credentials, err := login.Split(mirror)
	if err != nil {
		return nil, err
	}
	m := &Mirror{client: client.HTTP(true), deliveries: deliveries}
	if m.endpoint, err = parseURL(endpoint); err != nil {
		return nil, err
	}
	m.client.Transport = credentials.Transport(m.endpoint, m.client.Transport)
	return m, nil
}

// mirror makes one graph equal to the current run's. It goes by how things stand now, so a request that is tried
// again after a later run never brings back what that one has changed.
func mirror(ctx context.Context, call Call) (string, error) {
	m, name := call.Mirror, call.Node.Value
	g, err := m.deliveries.Look(ctx, name)
	switch {
	case err != nil:
		return "", fmt.Errorf("read the graph: %w", err)
	case g.Wanted == 0 && !g.Written, g.Wanted != 0 && g.Wanted == g.Delivered:
		return "the mirror is up to date", nil
	case g.Wanted == 0 && g.Shared:
		return "left to another schedule that has this graph", m.deliveries.Forget(ctx, name)
	}
	// Whatever becomes of this process, the next run then knows to send the graph again.
	if err := m.deliveries.Note(ctx, name, 0); err != nil {
		return "", err
	}
	method := http.MethodPut
	if g.Wanted == 0 {
		method = http.MethodDelete
	}
	status, refused, err := m.send(ctx, call, method, g.Graph)
	if err != nil {
		err = fmt.Errorf("%s %s: %w", method, shown(m.endpoint), err)
	}
	switch {
	case err == nil && g.Wanted != 0:
		err = m.deliveries.Note(ctx, name, g.Wanted)
	case err == nil, refused && !g.Written:
		err = cmp.Or(m.deliveries.Forget(ctx, name), err)
	}
	return fmt.Sprintf("%s %s: %s", method, shown(m.endpoint), status), err
}

// send makes one request. refused is set if it certainly changed nothing.
func (m *Mirror) send(ctx context.Context, call Call, method string, g *rdf.Graph) (status string, refused bool, err error) {
	limit := call.Plan.Route.Network.TimeoutDer
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	body, err := nTriples(g)
	if err != nil {
		return "", true, Permanent(err)
	}
	target := *m.endpoint
	if target.RawQuery != "" {
		target.RawQuery += "&"
	}
	target.RawQuery += "graph=" + url.QueryEscape(call.Node.Value)
	request, err := http.NewRequestWithContext(ctx, method, target.String(), bytes.NewReader(body))
	if err != nil {
		return "", true, Permanent(networkCause(err))
	}
	if method == http.MethodPut {
		// N-Triples is Turtle, which every store reads.
		request.Header.Set("Content-Type", "text/turtle")
	}
	response, err := m.client.Do(request)
	if err != nil {
		op, _ := errors.AsType[*net.OpError](err)
		return "", op != nil && op.Op == "dial", unanswered(ctx, err, limit)
	}
	answer, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	_ = response.Body.Close()
	code := response.StatusCode
	switch {
	case method == http.MethodDelete && (code == http.StatusNotFound || code == http.StatusGone):
		return fmt.Sprintf("HTTP %d, gone already", code), false, nil
	case code/100 == 3:
		return "", true, Permanent(fmt.Errorf("HTTP %d: the endpoint redirects; give --mirror the URL that it leads to", code))
	}
	status, err = judge(response, answer)
	return status, code/100 == 4 || code == http.StatusServiceUnavailable, err
}

func nTriples(g *rdf.Graph) ([]byte, error) {
	var body bytes.Buffer
	w := turtle.NewWriter(&body, turtle.NTriples, nil)
	for t := range g.Triples() {
		if err := w.Write(rdf.Quad{Triple: t}); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return body.Bytes(), err
}
