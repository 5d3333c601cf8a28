package engine

import (
	"math/rand/v2"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/source"
)

// HostState says what becomes of a host's units. The values are stored.
type HostState string

const (
	// Well is a host that is read as usual.
	Well HostState = ""
	// Waiting keeps the units in the frontier, and so does Unreachable: but then patience has run out, and the
	// navigation stops once it has nothing else to do.
	Waiting     HostState = "waiting"
	Unreachable HostState = "unreachable"
	// Dead makes the units fail.
	Dead HostState = "dead"
)

const (
	// strangerTime is how long a host that has given no document is waited for.
	strangerTime = time.Minute
	// GrudgeTime is how long later navigations do not wait for such a host again.
	GrudgeTime = 24 * time.Hour

	minPause, maxPause = 500 * time.Millisecond, 30 * time.Second
	// A dead host is tried again after a time between these.
	minDowntime, maxDowntime = 5 * time.Second, time.Minute
)

// Host is what a navigation knows of one host. The frontier keeps it.
type Host struct {
	// Name is as Unit.Host gives it.
	Name  string
	State HostState
	// Probe is a URL that the host has given, if any. Solid is set if that was a description and no redirect,
	// which a front end may give while all behind it is down.
	Probe string
	Solid bool
	// Since is when the trouble began, and Until the time before which not to ask again.
	Since, Until time.Time
	// Cause, Error, Status and Answered are the last fault's. Asked is set if it named the time.
	Cause, Error    string
	Status          int
	Answered, Asked bool
	// Whole is set once the trouble is known to be the host's, and not that of a few of its URLs.
	Whole bool
	// Changed tells the later of two versions.
	Changed time.Time
}

// Wait returns the host for a report, and whether its units are kept waiting at all.
func (h Host) Wait() (navigation.Wait, bool) {
	return navigation.Wait{
		Host: HostName(h.Name), Cause: h.Cause, Error: h.Error, Since: h.Since, Until: h.Until, Unreachable: h.State == Unreachable,
	}, h.State == Waiting || h.State == Unreachable
}

// patience returns how long a host with this fault is waited for in all. begun says whether the navigation has read
// anything.
func (p *Plan) patience(h Host, f *source.Fault, seedHost, begun bool) time.Duration {
	full := p.Route.Network.PatienceOrDefault()
	switch {
	case p.Route.Network.Retries == 0:
		return 0
	case h.Probe != "", p.Harvest && seedHost, f.Proxy && begun:
		return full
	case f.Answered:
		return min(full, strangerTime)
	}
	return 0
}

// fall returns a host after one more fault that is no single document's.
func (p *Plan) fall(h Host, f *source.Fault, patience time.Duration, now time.Time) Host {
	if awoke := h.State == Dead && h.Probe == "" && !h.Answered && f.Answered; awoke || h.Since.IsZero() {
		h.State, h.Since = Well, now
	}
	h.Cause, h.Error, h.Status, h.Asked, h.Changed = f.Cause, f.Detail, f.Status, f.RetryAfter > 0, now
	h.Answered = h.Answered || f.Answered
	waited := now.Sub(h.Since)
	pause := min(max(waited/4, minPause), maxPause)
	pause = max(pause+rand.N(pause/4), f.RetryAfter)
	givesUp := p.Harvest || p.Route.Network.SkipUnreachable
	switch left := patience - waited; {
	case h.State != Dead && left > f.RetryAfter:
		h.State, h.Until = Waiting, now.Add(min(pause, left))
	case h.State != Dead && (h.Probe != "" || f.Proxy) && patience > 0 && !givesUp:
		h.State, h.Until = Unreachable, now.Add(pause)
	default:
		h.State, h.Until = Dead, now.Add(max(min(max(waited, minDowntime), maxDowntime), f.RetryAfter))
	}
	return h
}

// Resumed returns a host as a resume finds it. Patience starts afresh, and a time that the host named holds if
// patience reaches that far. With refetch, a dead host gets another chance.
func (p *Plan) Resumed(h Host, refetch bool, now time.Time) Host {
	network := p.Route.Network
	switch {
	case h.State == Unreachable && network.SkipUnreachable:
		h.State = Dead
	case h.State == Dead && refetch:
		h.State, h.Since = Well, time.Time{}
	case h.State == Unreachable || h.State == Waiting && h.Probe != "":
		h.State, h.Since = Waiting, now
	default:
		return h
	}
	if !h.Asked || h.Until.Sub(now) > network.PatienceOrDefault() {
		h.Until = now
	}
	h.Changed = now
	return h
}
