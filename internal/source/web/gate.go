package web

import (
	"container/list"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/source"
)

// Limits bound the requests to one host.
type Limits struct {
	// PerHost is the most requests in flight. Less than one means one.
	PerHost int
	// Rate is the most requests a second. Zero is unlimited.
	Rate float64
}

// Gate keeps requests to each host, as HostOf names it, within limits.
type Gate interface {
	// Enter waits for the caller's turn, in order of arrival. The caller calls leave once, when its
	// request has ended.
	Enter(ctx context.Context, host string, l Limits) (leave func(), err error)
	// Hold lets no request start before until. While that is more than a brief pause away, Enter fails with a
	// *Failure that says so.
	Hold(host string, until time.Time)
}

// LocalGate is the Gate of one process. It keeps nothing about a host that is idle.
type LocalGate struct {
	mu    sync.Mutex
	lanes map[string]*lane
}

// lane is the traffic to one host. One timer serves all its waiters.
type lane struct {
	host      string
	inFlight  int
	notBefore time.Time
	// held is the end of the pause that the host asked for.
	held    time.Time
	waiters list.List // of *waiter
	timer   *time.Timer
}

type waiter struct {
	limits   Limits
	admitted chan struct{}
	// refusal is set before admitted is closed, if the waiter may not go.
	refusal error
}

// NewLocalGate returns an open gate.
func NewLocalGate() *LocalGate { return &LocalGate{lanes: map[string]*lane{}} }

// Enter implements Gate.
func (g *LocalGate) Enter(ctx context.Context, host string, l Limits) (leave func(), err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	g.mu.Lock()
	ln := g.lane(host)
	if refusal := ln.refusal(); refusal != nil {
		g.mu.Unlock()
		return nil, refusal
	}
	left := false
	leave = func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		if !left {
			left = true
			ln.inFlight--
			g.advance(ln)
		}
	}
	if ln.waiters.Len() == 0 && ln.admit(l, time.Now()) {
		g.mu.Unlock()
		return leave, nil
	}
	w := &waiter{limits: l, admitted: make(chan struct{})}
	place := ln.waiters.PushBack(w)
	g.advance(ln)
	g.mu.Unlock()

	select {
	case <-w.admitted:
		if w.refusal != nil {
			return nil, w.refusal
		}
		return leave, nil
	case <-ctx.Done():
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	select {
	case <-w.admitted:
		if w.refusal == nil {
			ln.inFlight--
		}
	default:
		ln.waiters.Remove(place)
	}
	g.advance(ln)
	return nil, ctx.Err()
}

// Hold implements Gate. It never shortens an earlier hold.
func (g *LocalGate) Hold(host string, until time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	ln := g.lane(host)
	if until.After(ln.held) {
		ln.held = until
	}
	for refusal := ln.refusal(); refusal != nil && ln.waiters.Len() > 0; {
		w := ln.waiters.Remove(ln.waiters.Front()).(*waiter)
		w.refusal = refusal
		close(w.admitted)
	}
	g.delay(ln, until)
}

// Delay keeps requests in line until the given time, as a rate would.
func (g *LocalGate) Delay(host string, until time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.delay(g.lane(host), until)
}

func (g *LocalGate) delay(ln *lane, until time.Time) {
	if until.After(ln.notBefore) {
		ln.notBefore = until
	}
	g.advance(ln)
}

func (ln *lane) refusal() error {
	if ln.held.IsZero() || time.Until(ln.held) <= source.BriefPause {
		return nil
	}
	left := time.Until(ln.held)
	return &Failure{
		Cause: "Retry-After", Temporary: true, RetryAfter: left, answered: true, hostWide: true,
		Err: fmt.Errorf("the host has asked for a pause, of which %v are left", left.Round(time.Second)),
	}
}

// NotBefore returns the earliest time for the next request to host, by its rate or a hold.
// The time is zero or past when a request could start now.
func (g *LocalGate) NotBefore(host string) time.Time {
	g.mu.Lock()
	defer g.mu.Unlock()
	if ln := g.lanes[host]; ln != nil {
		return ln.notBefore
	}
	return time.Time{}
}

func (g *LocalGate) lane(host string) *lane {
	ln := g.lanes[host]
	if ln == nil {
		ln = &lane{host: host}
		g.lanes[host] = ln
	}
	return ln
}

func (ln *lane) admit(l Limits, now time.Time) bool {
	if ln.inFlight >= max(l.PerHost, 1) || now.Before(ln.notBefore) {
		return false
	}
	ln.inFlight++
	if l.Rate > 0 {
		ln.notBefore = now.Add(time.Duration(float64(time.Second) / l.Rate))
	}
	return true
}

// advance admits the waiters whose turn it is, then sets the timer or forgets the lane.
func (g *LocalGate) advance(ln *lane) {
	now := time.Now()
	for first := ln.waiters.Front(); first != nil; first = ln.waiters.Front() {
		w := first.Value.(*waiter)
		if !ln.admit(w.limits, now) {
			break
		}
		ln.waiters.Remove(first)
		close(w.admitted)
	}
	switch wait := ln.notBefore.Sub(now); {
	case wait > 0 && ln.timer != nil:
		ln.timer.Reset(wait)
	case wait > 0:
		ln.timer = time.AfterFunc(wait, func() {
			g.mu.Lock()
			defer g.mu.Unlock()
			g.advance(ln)
		})
	case ln.inFlight == 0 && g.lanes[ln.host] == ln:
		delete(g.lanes, ln.host)
	}
}
