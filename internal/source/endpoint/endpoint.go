// Package endpoint describes nodes from a SPARQL 1.1 endpoint. Servers cut answers and still say 200, so every
// query carries the proof that its answer is whole.
//
// Nodes are asked for in batches (batch.go), one that is too large for an answer in pages (pages.go), and
// blank nodes by the paths that lead to them (blanks.go).
package endpoint

import (
	"context"
	"errors"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

// Options configure a Client.
type Options struct {
	// URL has no login. Its parameters are sent with every query.
	URL string
	// Send makes one request, as [web.Service.Exchange] does.
	Send func(context.Context, web.Exchange) (web.Reply, error)
	// BlankIncoming selects the incoming triples that come with each blank node of a description.
	BlankIncoming nautilod.Incoming
	// MaxSize limits the bytes of one description.
	MaxSize int64
	// Retries is that of the route. With none, nothing is waited for.
	Retries int
}

// Client is a [source.Graph]. It is safe for concurrent use.
type Client struct {
	options Options
	pace    *pace
	way     atomic.Pointer[way]
	// addressable is known from the first blank node on: whether one can be asked for by its label.
	addressable atomic.Pointer[bool]
	// interrupted are the descriptions that a fault cut short. A large one would never be finished on a
	// server that falters now and then, if each try began anew.
	interrupted *lru.Cache[needKey, *job]
	// places lets few calls at once hold much.
	places chan struct{}
}

type needKey struct {
	node     rdf.Term
	incoming string
}

func keyOf(need source.Need) needKey { return needKey{need.Node, need.Incoming.String()} }

// New returns a client. It makes no request.
func New(o Options) *Client {
	interrupted, _ := lru.New[needKey, *job](4 * maxNodes) // it fails only for a size below 1
	return &Client{options: o, pace: newPace(), interrupted: interrupted, places: make(chan struct{}, largeCalls)}
}

// Batch is how many nodes fit one query at present.
func (c *Client) Batch() int { return c.pace.batch() }

// Probe sends a query that costs the endpoint nothing.
func (c *Client) Probe(ctx context.Context) error {
	err := (&call{Client: c}).connect(ctx)
	if _, answered := errors.AsType[*unusable](err); answered {
		return nil // Waiting would not help, and Describe gives the cause.
	}
	return err
}

// Close drops what was kept of unfinished descriptions.
func (c *Client) Close() { c.interrupted.Purge() }

// call is one Describe.
type call struct {
	*Client
	jobs  []*job
	bytes int64
	// size sums up what this call has added to its jobs, and large is set while it has a place in the client's.
	size  int64
	large bool
	// doubts counts the queries in a row that failed.
	doubts int
}

// Describe returns a whole description for each need, or why there is none. After a *source.Fault, a later
// call goes on with what this one had read.
func (c *Client) Describe(ctx context.Context, needs []source.Need) ([]source.Description, error) {
	call := &call{Client: c}
	for _, need := range needs {
		j, found := c.interrupted.Peek(keyOf(need))
		if !found || !c.interrupted.Remove(keyOf(need)) {
			j = newJob(need)
		}
		call.jobs = append(call.jobs, j)
	}
	err := call.run(ctx)
	if call.large {
		<-c.places
	}
	if u, _ := errors.AsType[*unusable](err); u != nil {
		for _, j := range call.jobs {
			if j.busy() {
				j.fail(u.cause, u.detail)
			}
		}
	} else if err != nil && !errors.Is(err, errFull) {
		for _, j := range call.jobs {
			c.interrupted.Add(keyOf(j.need), j)
		}
		if fault := source.FaultOf(err); fault != nil {
			fault.Bytes = call.bytes
		}
		return nil, err
	}
	return call.descriptions(), nil
}

func (c *call) run(ctx context.Context) error {
	for busy := true; busy; {
		if err := c.readBatches(ctx); err != nil {
			return err
		}
		busy = false
		for _, j := range c.jobs {
			if err := c.readPages(ctx, j); err != nil {
				return err
			}
			busy = busy || len(j.wants) > 0
		}
	}
	return c.readLinks(ctx)
}

// descriptions shares the traffic out by size.
func (c *call) descriptions() []source.Description {
	all := make([]source.Description, len(c.jobs))
	var sizes int64
	for _, j := range c.jobs {
		sizes += j.size + 1
	}
	for i, j := range c.jobs {
		share := int64(float64(c.bytes) * float64(j.size+1) / float64(sizes))
		c.bytes, sizes = c.bytes-share, sizes-j.size-1
		all[i] = source.Description{Bytes: share, Warnings: j.warnings, Cause: j.cause, Error: j.detail}
		if j.busy() {
			all[i] = source.Description{Later: true}
			c.interrupted.Add(keyOf(j.need), j)
		} else if j.cause == "" {
			all[i].Graph = j.triples.Graph()
		}
	}
	return all
}
