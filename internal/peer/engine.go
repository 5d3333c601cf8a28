package peer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/publish"
)

// Limits bound what clients may ask of an engine. A request that passes one is refused from then on, and
// its client turns to HTTP.
type Limits struct {
	// Requests is how many are remembered at once.
	Requests int
	// Time is how long one request may keep the engine working.
	Time time.Duration
	// Pairs is how many one request may have handled, and Bytes how much it may have sent, or received.
	Pairs int
	Bytes int64
	// Rate is in documents a second for one request. It slows the request down; zero is unlimited.
	Rate float64
	// Idle is how long a request with nothing to do is remembered.
	Idle time.Duration
}

// DefaultLimits are well above what a navigation over a million documents needs.
func DefaultLimits() Limits {
	return Limits{Requests: 64, Time: 5 * time.Minute, Pairs: 2_000_000, Bytes: 1_000_000_000, Rate: 20_000, Idle: 2 * time.Minute}
}

// rememberedEnds is how many finished requests are told from new ones when a late message comes.
const rememberedEnds = 4096

// Engine evaluates navigations on a provider's own documents. It fetches nothing, and performs no action.
type Engine struct {
	conn   *nats.Conn
	web    *publish.Web
	hosts  map[string]bool
	limits Limits
	logger *slog.Logger

	subscriptions []*nats.Subscription
	life          context.Context
	end           context.CancelFunc
	running       sync.WaitGroup

	mu       sync.Mutex
	requests map[string]*request
	ended    *simplelru.LRU[string, struct{}]
}

// Start returns once the engine answers for the hosts, which are spelled as [publish.Web.Hosts] spells them.
func Start(conn *nats.Conn, web *publish.Web, hosts []string, limits Limits, logger *slog.Logger) (*Engine, error) {
	e := &Engine{conn: conn, web: web, hosts: map[string]bool{}, limits: limits, logger: logger, requests: map[string]*request{}}
	e.life, e.end = context.WithCancel(context.Background())
	e.ended, _ = simplelru.NewLRU[string, struct{}](rememberedEnds, nil) // The only error is for a size below 1.
	handlers := map[string]nats.MsgHandler{finishPrefix + "*": e.onFinish}
	for _, host := range hosts {
		e.hosts[host] = true
		handlers[askPrefix+Token(host)] = func(m *nats.Msg) { e.onAsk(host, m) }
		handlers[forwardPrefix+"*."+Token(host)] = func(m *nats.Msg) { e.onForward(host, m) }
		handlers[absentPrefix+Token(host)+".*.*"] = e.onAbsent
	}
	if err := e.subscribe(handlers); err != nil {
		e.Stop()
		return nil, fmt.Errorf("cannot answer for %s: %w", strings.Join(hosts, ", "), err)
	}
	return e, nil
}

func (e *Engine) subscribe(handlers map[string]nats.MsgHandler) error {
	for subject, handler := range handlers {
		subscription, err := e.conn.Subscribe(subject, handler)
		if err != nil {
			return err
		}
		e.subscriptions = append(e.subscriptions, subscription)
	}
	if err := e.conn.Flush(); err != nil {
		return err
	}
	// The server refuses a subscription aside, and the connection stays open.
	if err := e.conn.LastError(); errors.Is(err, nats.ErrPermissionViolation) {
		return err
	}
	return nil
}

// Stop leaves NATS and drops every request. Their clients ask again, or turn to HTTP.
func (e *Engine) Stop() {
	for _, subscription := range e.subscriptions {
		_ = subscription.Unsubscribe() // It fails only if the connection is closed already.
	}
	e.mu.Lock()
	e.end()
	e.mu.Unlock()
	e.running.Wait()
}

// Requests returns how many requests the engine remembers.
func (e *Engine) Requests() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.requests)
}

// onAsk takes the request's name from the reply subject, which it can read in a message of any version.
func (e *Engine) onAsk(host string, m *nats.Msg) {
	id := tokenAt(m.Reply, 3)
	if id == "" || strings.ContainsAny(id, "*>") || m.Reply != reportSubject(host, id) {
		return
	}
	o, err := decodeOrder(m.Data)
	switch {
	case err != nil:
	case len(o.items) == 0:
		_ = e.conn.Publish(m.Reply, new(encoder).finish(report{})) // The client asks again.
	case o.question.request() != id:
		err = errMalformed
	default:
		err = e.accept(host, o, true)
	}
	if err != nil {
		e.refuse(host, id, err)
	}
}

// onForward leaves refusals to the client's own ask, so that one peer cannot turn a client away from another.
func (e *Engine) onForward(host string, m *nats.Msg) {
	o, err := decodeOrder(m.Data)
	if err == nil {
		err = e.accept(host, o, false)
	}
	if err != nil {
		e.logger.Debug("dropped a forward", "from", hostAt(m.Subject, 2), "error", err)
	}
}

func (e *Engine) accept(host string, o order, asked bool) error {
	id := o.question.request()
	e.mu.Lock()
	r := e.requests[id]
	var fresh *request
	if r == nil && len(e.requests) < e.limits.Requests && !e.ended.Contains(id) {
		// Compiling the expression must not hold up the other requests.
		e.mu.Unlock()
		fresh = newRequest(e, id, o.question)
		e.mu.Lock()
		if r = e.requests[id]; r != nil {
			fresh.end(nil)
		}
	}
	switch {
	case e.life.Err() != nil || e.ended.Contains(id):
		e.mu.Unlock()
		return nil
	case r == nil && (fresh == nil || len(e.requests) >= e.limits.Requests):
		e.mu.Unlock()
		return fmt.Errorf("the peer is serving its limit of %d requests", e.limits.Requests)
	case r == nil:
		r = fresh
		e.requests[id] = r
		e.running.Go(func() {
			r.run()
			e.mu.Lock()
			defer e.mu.Unlock()
			delete(e.requests, id)
		})
	}
	e.mu.Unlock()
	return r.deliver(host, o, asked)
}

func (e *Engine) onFinish(m *nats.Msg) {
	if len(m.Data) == 0 || m.Data[0] != version {
		return
	}
	id := tokenAt(m.Subject, 2)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.ended.Add(id, struct{}{})
	if r := e.requests[id]; r != nil {
		r.end(errFinished)
	}
}

func (e *Engine) onAbsent(m *nats.Msg) {
	e.mu.Lock()
	r := e.requests[tokenAt(m.Subject, 3)]
	e.mu.Unlock()
	if r != nil && noResponders(m) {
		r.noteAbsent(hostAt(m.Subject, 4))
	}
}

func (e *Engine) refuse(host, id string, cause error) {
	e.logger.Debug("refused", "request", id, "host", host, "error", cause)
	_ = e.conn.Publish(reportSubject(host, id), refusal(cause.Error())) // The client asks again.
}

func reportSubject(host, id string) string { return reportPrefix + Token(host) + "." + id }
