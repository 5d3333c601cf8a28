package peer

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

const (
	// shortWait is how long a pair that is on its way is waited for before the client asks for it itself.
	shortWait = 500 * time.Millisecond
	// longWait is the same while the peer keeps sending other reports.
	longWait = 10 * shortWait
	// absentTime is how long a host with no peer is left to HTTP before the client looks again.
	absentTime = 10 * time.Second

	rememberedHosts    = 10_000
	rememberedPromises = 100_000
)

// Client is one worker's request to the peers, for one navigation. It is safe for concurrent use.
type Client struct {
	conn     *nats.Conn
	plan     *engine.Plan
	question question
	id       string
	logger   *slog.Logger
	// seeds lists those of each document, if a rule exempts them.
	seeds        map[string][]string
	onEngine     func(navigation.Engine)
	subscription *nats.Subscription
	closing      sync.Once
	// telling keeps the calls of onEngine in order.
	telling sync.Mutex

	mu sync.Mutex
	// changed is closed when a message has come.
	changed chan struct{}
	engines map[string]*remote
	// others has the hosts that no peer has answered for.
	others *simplelru.LRU[string, *remote]
	// promised holds when each unanswered pair was asked for, or taken up by a peer.
	promised *simplelru.LRU[nautilod.Pair, time.Time]
	ledger   *ledger
	// These have not been handed to the caller yet.
	bytes                int64
	testTime, actionTime time.Duration
}

// NewClient opens a request. onEngine is called when a peer first answers, delegates to another, or is lost.
func NewClient(conn *nats.Conn, plan *engine.Plan, logger *slog.Logger, onEngine func(navigation.Engine)) (*Client, error) {
	c := &Client{
		conn: conn, plan: plan, question: newQuestion(plan), logger: logger, onEngine: onEngine,
		seeds: map[string][]string{}, changed: make(chan struct{}), engines: map[string]*remote{}, ledger: newLedger(),
	}
	c.id = c.question.request()
	// The only error is for a size below 1.
	c.others, _ = simplelru.NewLRU[string, *remote](rememberedHosts, nil)
	c.promised, _ = simplelru.NewLRU[nautilod.Pair, time.Time](rememberedPromises, nil)
	if len(plan.Rules.Domains) > 0 || plan.Rules.MaxTriples > 0 {
		for _, seed := range plan.Route.Seeds {
			c.seeds[rdf.DocumentURL(seed)] = append(c.seeds[rdf.DocumentURL(seed)], seed)
		}
	}
	var err error
	if c.subscription, err = conn.Subscribe(reportPrefix+"*."+c.id, c.onReport); err != nil {
		return nil, fmt.Errorf("cannot listen to peers: %w", err)
	}
	return c, nil
}

// Close tells the peers to stop and forget the request.
func (c *Client) Close() {
	c.closing.Do(func() {
		// If these fail, the peers find that nobody takes their reports.
		_ = c.conn.Publish(finishPrefix+c.id, frame(nil))
		_ = c.subscription.Unsubscribe()
	})
}

// Answer is what a peer has made of a document's visits. If Host is empty, the document is for HTTP.
type Answer struct {
	engine.Delegation
	// Document is set if the peer sent the description, or has none.
	Document *engine.Document
	Finding  engine.Finding
}

// Resolve waits for the peer's answer to some visits of one document. If it has to ask, it also asks for
// the rest of the batch, which are visits on the same host. Its error is the context's.
func (c *Client) Resolve(ctx context.Context, visits []engine.Visit, batch iter.Seq[engine.Visit]) (answer Answer, err error) {
	url := visits[0].URL()
	if host := hostOf(url); host != "" && !slices.ContainsFunc(visits, hasCredentials) {
		found, err := c.await(ctx, host, visits, batch)
		if err != nil {
			return answer, err
		}
		if found != nil {
			if answer, err = c.take(ctx, found, visits); err != nil {
				return answer, err
			}
			answer.Host = host
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	answer.Bytes, c.bytes = c.bytes, 0
	if answer.Host != "" && answer.Document == nil {
		answer.Finding.TestTime, c.testTime = answer.Finding.TestTime+c.testTime, 0
		answer.Finding.ActionTime, c.actionTime = answer.Finding.ActionTime+c.actionTime, 0
	}
	return answer, nil
}

func hasCredentials(v engine.Visit) bool {
	return hostOf(v.Node.Value) == "" || slices.ContainsFunc(v.Hops, func(h engine.Hop) bool { return hostOf(h.Location) == "" })
}

// await returns the entry that answers the visits, or nil if the host has no peer that will.
func (c *Client) await(ctx context.Context, host string, visits []engine.Visit, batch iter.Seq[engine.Visit]) (*entry, error) {
	for began := time.Now(); ; {
		c.mu.Lock()
		found, e, now := c.ledger.answering(visits...), c.engine(host), time.Now()
		if found != nil || e.refused || now.Before(e.absentUntil) {
			c.mu.Unlock()
			return found, nil
		}
		var failure error
		// A peer that takes long over a document is asked less and less often.
		wait := max(shortWait, min(now.Sub(began)/2, longWait))
		switch limit := c.plan.Route.Network.TimeoutDer; {
		case limit > 0 && now.Sub(began) > limit:
			failure = fmt.Errorf("no answer within the %s of --timeout-der", limit)
		case slices.ContainsFunc(visits, func(v engine.Visit) bool { return c.due(e, v, wait) }):
			failure = c.ask(e, batch)
		case !e.present && now.Sub(e.asked) > wait:
			// The pairs were forwarded, but perhaps to nobody.
			failure = c.send(e, order{})
		}
		changed := c.changed
		c.mu.Unlock()
		if failure != nil {
			c.update(host, func(e *remote) { e.refused, e.lost = true, failure.Error() })
			continue
		}
		select {
		case <-changed:
		case <-time.After(shortWait / 5):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// due reports whether a visit must be asked for now. It needs the lock.
func (c *Client) due(e *remote, v engine.Visit, wait time.Duration) bool {
	if c.ledger.answering(v) != nil {
		return false
	}
	promised, ok := c.promised.Peek(v.Pair)
	if e.busy && time.Since(e.heard) < wait {
		wait = longWait
	}
	return !ok || time.Since(promised) >= wait
}

// ask sends the visits that are due. It needs the lock.
func (c *Client) ask(e *remote, batch iter.Seq[engine.Visit]) error {
	o, previous := order{question: c.question}, ""
	for v := range batch {
		url := v.URL()
		if !c.due(e, v, shortWait) || hasCredentials(v) || hostOf(url) != e.host {
			continue
		}
		o.items = append(o.items, item{nautilod.Visit{Pair: v.Pair, Aliases: v.Aliases()}, url})
		c.promised.Add(v.Pair, time.Now())
		if url != previous {
			o.seeds, previous = append(o.seeds, c.seeds[url]...), url
		}
		if len(v.Hops) > 0 && len(c.seeds) > 0 && c.plan.Rules.IsSeed(v.Node.Value) {
			o.seeds = append(o.seeds, v.Node.Value)
		}
	}
	return c.send(e, o)
}

// send needs the lock. Only a message too large is an error: any other is sent again.
func (c *Client) send(e *remote, o order) error {
	sent, err := o.send(c.conn, askPrefix+Token(e.host), reportSubject(e.host, c.id))
	c.bytes, e.asked = c.bytes+sent, time.Now()
	if errors.Is(err, nats.ErrMaxPayload) {
		return fmt.Errorf("one pair with the expression is more than the %d bytes of a NATS message", c.conn.MaxPayload())
	}
	return nil
}

// onReport believes a report only about the host in its subject, which NATS permissions vouch for.
func (c *Client) onReport(m *nats.Msg) {
	host := hostAt(m.Subject, 2)
	if host == "" || len(host) > maxHost {
		return
	}
	if noResponders(m) {
		c.update(host, func(e *remote) { e.absentUntil, e.lost = time.Now().Add(absentTime), "the peer is gone" })
		return
	}
	c.mu.Lock()
	c.bytes += traffic(m)
	e := c.engine(host)
	message := e.joiner.join(m.Data)
	if message == nil {
		e.busy, e.heard = true, time.Now()
	}
	c.mu.Unlock()
	if message == nil {
		return
	}
	r, err := decodeReport(message, c.plan.Automaton)
	if err != nil {
		c.update(host, func(e *remote) { e.present, e.refused, e.lost = true, true, err.Error() })
		return
	}
	c.update(host, func(e *remote) { e.hear(r) })
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bytes, c.testTime, c.actionTime = c.bytes+r.forwarded, c.testTime+r.testTime, c.actionTime+r.actionTime
	for _, a := range r.accounts {
		if hostOf(a.url) == host && c.obeysRules(a) {
			c.ledger.add(a)
		}
	}
	c.wake()
}

// obeysRules is false for a description that was not asked for, and for an account that skips a seed: a peer
// learns of seeds only when the client asks about their document.
func (c *Client) obeysRules(a *account) bool {
	if fetches := c.plan.Route.FetchResults; (a.standing == kept && fetches) || (a.standing == enclosed && !fetches) {
		return false
	}
	return !slices.ContainsFunc(a.settlements, func(s *settlement) bool {
		return c.plan.Rules.IsSeed(s.Node.Value) && s.Node.Kind == rdf.KindIRI && slices.ContainsFunc(s.notes, skips)
	})
}

func skips(note nautilod.Note) bool {
	return note.Kind == nautilod.OutsideDomains || note.Kind == nautilod.TooManyTriples
}

// wake needs the lock.
func (c *Client) wake() {
	close(c.changed)
	c.changed = make(chan struct{})
}
