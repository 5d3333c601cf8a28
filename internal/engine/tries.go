package engine

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

const (
	// backOff is the mean wait before the first retry.
	backOff    = 500 * time.Millisecond
	maxBackOff = 30 * time.Second
	// The tries of a document start afresh when its host stumbles, but only so often: else one that is broken
	// would never fail on a host that is always a little unwell. Throttling ends as the pace is lowered.
	maxFreshStarts, maxThrottledStarts = 3, 12
	// minThrottledTries gives a lower pace the time to take effect.
	minThrottledTries = 4
	// Before a probe is sent, other requests get this long to begin, and then this long to succeed.
	othersBegin, othersEnd = 150 * time.Millisecond, 2 * time.Second
)

// errWaiting says that the units go back to the frontier, to wait for their host.
var errWaiting = errors.New("the host is waited for")

// tries is the reading of some units of one host. They have failed only if they fail their tries while the host
// gives others.
type tries struct {
	*watch
	source Source
	tasks  []*Task
	done   []*Done

	// failed counts the tries since first, and starts how often that count was dropped.
	failed, starts int
	first          time.Time
	bytes          int64
}

// run returns nil with done set, errWaiting, the units' own or their dead host's fault, or an error of the source.
func (t *tries) run(ctx context.Context) error {
	for {
		wait, err := t.next(ctx)
		if wait == 0 {
			return err
		}
		if err := sleep(ctx, wait); err != nil {
			return err
		}
	}
}

// next makes one try. It returns the time to wait before another, or 0 and the outcome.
func (t *tries) next(ctx context.Context) (time.Duration, error) {
	h, up := t.now()
	if h.State != Well && h.Whole {
		if err := acquire(ctx, t.trial); err != nil {
			return 0, err
		}
		if h, up = t.now(); h.State == Well {
			<-t.trial
		} else {
			defer func() { <-t.trial }()
		}
	}
	if time.Now().Before(h.Until) && h.State != Well && (h.Whole || h.State != Dead) {
		return 0, verdict(h)
	}
	inLine, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(up, cancel)()

	began := t.begin()
	var err error
	if t.done, err = t.source.Read(inLine, t.tasks); err == nil {
		t.answered(t.tasks[0].URL, outcomeOf(t.done), began, !t.first.IsZero())
		return 0, nil
	}
	var wait time.Duration
	if fault := source.FaultOf(err); fault != nil {
		t.bytes += fault.Bytes
		wait, err = t.judge(inLine, h, fault, began)
	}
	if errors.Is(err, context.Canceled) && ctx.Err() == nil && up.Err() != nil {
		return time.Nanosecond, nil
	}
	return wait, err
}

func outcomeOf(done []*Done) web.Outcome {
	switch d := done[0].Document; {
	case done[0].Again:
		return web.OK
	case d == nil:
		// A peer answered, which says nothing of its host's server.
		return web.Skipped
	case d.Source != "" && d.Source != PageSource:
		return web.OK
	default:
		return d.Outcome
	}
}

func (t *tries) begin() time.Time {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.began = time.Now()
	return t.began
}

// judge decides whose fault it was. before is the host as it stood before the try.
func (t *tries) judge(ctx context.Context, before Host, fault *source.Fault, began time.Time) (time.Duration, error) {
	retries, url := t.crawl.plan.Route.Network.Retries, t.tasks[0].URL
	h, _ := t.now()
	switch {
	case fault.RetryAfter > source.BriefPause:
		h, _ = t.fall(h, url, fault, true)
		return 0, verdict(h)
	case retries == 0:
		if !fault.Answered {
			t.fall(before, url, fault, false)
		}
		return 0, fault
	case h.Probe != "":
		if err := t.prove(ctx, time.Now()); source.FaultOf(err) != nil {
			h, _ = t.fall(h, url, source.FaultOf(err), true)
			return 0, verdict(h)
		} else if err != nil {
			return 0, err
		}
	}
	if t.count(fault, began) && (h.Probe != "" || h.State == Well) {
		mean := min(backOff<<min(t.failed-1, 16), maxBackOff)
		return max(mean/2+rand.N(mean), fault.RetryAfter), nil
	}
	if h.Probe != "" {
		return 0, fault
	}
	switch after, fell := t.fall(h, url, fault, false); {
	case !fell:
		return time.Nanosecond, nil
	case after.State == Dead:
		return 0, fault
	}
	return 0, errWaiting
}

// count counts a failed try, and reports whether another is due.
func (t *tries) count(fault *source.Fault, began time.Time) bool {
	most, starts := t.crawl.plan.Route.Network.Retries+1, maxFreshStarts
	if fault.Status == http.StatusTooManyRequests || fault.Status == http.StatusServiceUnavailable {
		most, starts = max(most, minThrottledTries), maxThrottledStarts
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.first.IsZero() {
		t.first = began
	} else if t.stumbled.After(t.first) && t.starts < starts && t.host.Probe != "" {
		t.first, t.failed, t.starts = time.Now(), 0, t.starts+1
	}
	t.failed++
	return t.failed < min(most, cmp.Or(fault.Tries, most))
}

// prove returns nil if the host has given a document that was asked for after the given time. If no other request
// shows that, it asks for one that the host gave earlier.
func (t *tries) prove(ctx context.Context, after time.Time) error {
	if err := acquire(ctx, t.probing); err != nil {
		return err
	}
	defer func() { <-t.probing }()
	for {
		t.mu.Lock()
		proved, others, url := t.gave.After(after), t.began.After(after), cmp.Or(t.latest, t.host.Probe)
		t.mu.Unlock()
		if proved {
			return nil
		}
		if waited := time.Since(after); waited < othersBegin || others && waited < othersEnd {
			if err := sleep(ctx, othersBegin/6); err != nil {
				return err
			}
			continue
		}
		began := time.Now()
		err := t.source.Probe(ctx, url)
		if err == nil {
			t.answered(url, web.OK, began, false)
		}
		return err
	}
}

// verdict says what becomes of a unit whose host is down.
func verdict(h Host) error {
	if h.State != Dead {
		return errWaiting
	}
	why := "the host does not answer: "
	if h.Probe != "" || h.Answered {
		why = "the host was given up: "
	}
	return &source.Fault{Cause: h.Cause, Detail: why + h.Error, HostWide: true}
}

func acquire(ctx context.Context, slot chan struct{}) error {
	select {
	case slot <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
