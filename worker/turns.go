package worker

import (
	"context"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

const (
	// turnTime is how often a worker looks whether others wait for its hosts.
	turnTime = 200 * time.Millisecond
	// turnPoll is how soon a worker in line asks again. It slows down to turnTime as the wait goes on.
	turnPoll = 25 * time.Millisecond
	turnIdle = time.Second
	// longestDelay tells a rate, which requests wait for in line, from a pause that the host has asked for.
	longestDelay = time.Minute
	// turnTrust is how long a turn is used without renewal: less than Postgres grants it for.
	turnTrust = store.LeaseTime - time.Second
)

// turns is the gate that makes --per-host and --rate hold across workers. One worker at a time has a
// host's turn and applies the limits to all its navigations; when another waits, it finishes its
// requests and passes the turn on. Batches of a host go to one worker, so this is seldom needed, and a
// request costs no round trip.
type turns struct {
	life   context.Context
	store  *store.Store
	worker string
	local  *web.LocalGate
	// requests has a slot for each request that the worker may have in flight.
	requests chan struct{}

	mu    sync.Mutex
	hosts map[string]*turn
}

type turnState int

const (
	without turnState = iota
	asking
	holding
	// yielding waits for the requests in flight, and passing for Postgres.
	yielding
	passing
)

type turn struct {
	state turnState
	// changed is closed when the state changes.
	changed chan struct{}
	// interested counts the requests waiting or in flight, and inFlight the latter.
	interested, inFlight int
	// served is set once the turn has been used, so that every turn makes progress.
	served        bool
	used, trusted time.Time
}

func (t *turn) become(state turnState) {
	close(t.changed)
	t.state, t.changed = state, make(chan struct{})
}

func (t *turn) usable() bool { return t.state == holding && time.Now().Before(t.trusted) }

func newTurns(life context.Context, s *store.Store, worker string, concurrency int) *turns {
	return &turns{
		life: life, store: s, worker: worker, local: web.NewLocalGate(),
		requests: make(chan struct{}, concurrency), hosts: map[string]*turn{},
	}
}

// Hold leaves a host alone until the given time. It reaches other workers with the turn.
func (g *turns) Hold(host string, until time.Time) { g.local.Hold(host, until) }

// Enter waits until a request may be sent to the host.
func (g *turns) Enter(ctx context.Context, host string, limits web.Limits) (func(), error) {
	g.mu.Lock()
	t := g.hosts[host]
	if t == nil {
		t = &turn{changed: make(chan struct{})}
		g.hosts[host] = t
	}
	t.interested++
	g.mu.Unlock()

	for {
		leave, err := g.admit(ctx, host, t, limits)
		g.mu.Lock()
		if err != nil {
			t.interested--
			g.mu.Unlock()
			return nil, err
		}
		if t.usable() {
			t.inFlight, t.served = t.inFlight+1, true
			g.mu.Unlock()
			return func() { leave(); g.leave(host, t) }, nil
		}
		// The turn went to another worker while this request waited.
		g.mu.Unlock()
		leave()
	}
}

// admit waits for the turn, then for the host's limits, then for the worker's own.
func (g *turns) admit(ctx context.Context, host string, t *turn, limits web.Limits) (func(), error) {
	if err := g.await(ctx, host, t); err != nil {
		return nil, err
	}
	leave, err := g.local.Enter(ctx, host, limits)
	if err != nil {
		return nil, err
	}
	select {
	case g.requests <- struct{}{}:
		return func() { <-g.requests; leave() }, nil
	case <-ctx.Done():
		leave()
		return nil, ctx.Err()
	}
}

func (g *turns) await(ctx context.Context, host string, t *turn) error {
	for {
		g.mu.Lock()
		usable := t.usable()
		if !usable && (t.state == without || t.state == holding) {
			t.become(asking)
			go g.ask(host, t)
		}
		changed := t.changed
		g.mu.Unlock()
		if usable {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// ask stays in line until the turn comes, or nobody wants it any more.
func (g *turns) ask(host string, t *turn) {
	for began := time.Now(); ; {
		asked := time.Now()
		granted, wait, err := g.store.AskForTurn(g.life, host, g.worker)
		if granted = granted && err == nil; granted && wait > longestDelay {
			g.local.Hold(host, time.Now().Add(wait))
		} else if granted && wait > 0 {
			g.local.Delay(host, time.Now().Add(wait))
		}
		g.mu.Lock()
		if granted {
			t.served, t.used, t.trusted = false, asked, asked.Add(turnTrust)
			t.become(holding)
		} else if t.interested == 0 || g.life.Err() != nil {
			t.become(without)
		}
		settled := t.state != asking
		g.mu.Unlock()
		if settled {
			return
		}
		time.Sleep(min(max(turnPoll, time.Since(began)/8), turnTime))
	}
}

func (g *turns) leave(host string, t *turn) {
	g.mu.Lock()
	defer g.mu.Unlock()
	t.interested, t.inFlight, t.used = t.interested-1, t.inFlight-1, time.Now()
	if t.state == yielding {
		g.yield(host, t)
	}
}

// yield passes the turn on as soon as no request is in flight. The caller holds the lock.
func (g *turns) yield(host string, t *turn) {
	if t.state = yielding; t.inFlight > 0 {
		return
	}
	t.state = passing
	go func() {
		g.pass(host)
		g.mu.Lock()
		defer g.mu.Unlock()
		t.become(without)
	}()
}

func (g *turns) pass(host string) {
	// If this fails, the turn runs out by itself.
	_ = g.store.PassTurn(g.life, host, g.worker, g.wait(host))
}

func (g *turns) wait(host string) time.Duration { return max(time.Until(g.local.NotBefore(host)), 0) }

// held returns the hosts whose turn the worker has, with how long each must be left alone.
func (g *turns) held() map[string]time.Duration {
	g.mu.Lock()
	defer g.mu.Unlock()
	waits := map[string]time.Duration{}
	for host, t := range g.hosts {
		if t.state == holding || t.state == yielding {
			waits[host] = g.wait(host)
		} else if t.state == without && t.interested == 0 {
			delete(g.hosts, host)
		}
	}
	return waits
}

// keep renews the turns held, and yields those that are idle or that another worker waits for.
func (g *turns) keep(ctx context.Context) error {
	waits, asked := g.held(), time.Now()
	if len(waits) == 0 {
		return nil
	}
	kept, err := g.store.KeepTurns(ctx, g.worker, waits)
	if err != nil {
		return err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	for host := range waits {
		t := g.hosts[host]
		if t == nil || t.state != holding {
			continue
		}
		wanted, ours := kept[store.HostKey(host)]
		idle := t.interested == 0 && (wanted || time.Since(t.used) > turnIdle)
		if !ours || idle || (wanted && t.served) {
			g.yield(host, t)
		} else {
			t.trusted = asked.Add(turnTrust)
		}
	}
	return nil
}

// passAll gives up every turn, so that the next command need not wait for them to run out.
func (g *turns) passAll() {
	for host := range g.held() {
		g.pass(host)
	}
}
