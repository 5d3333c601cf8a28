package activities

import (
	"context"
	"time"

	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

const (
	// maxOut bounds the documents that one navigation has out with workers, and so their memory.
	maxOut = 4096
	// hostsPerLease bounds the work of one statement when the frontier has very many hosts.
	hostsPerLease = 128
	maxWindow     = 256
	// pace is the time that a host's window should last, so that its next batch arrives before it runs dry.
	pace = 100 * time.Millisecond
)

// Dereference is a slice of the work on pairs whose document must be fetched. It also keeps the
// navigation's clock. It reports whether the navigation is still running.
func (a *Activities) Dereference(ctx context.Context, input workflows.Navigation) (bool, error) {
	s := &slice{Activities: a, input: input}
	windows := &windows{}
	// after is the last host served. It is empty unless there are more than one statement serves.
	after, err := a.Store.LastLeasedHost(ctx, input.Number, hostsPerLease)
	if err != nil {
		return false, err
	}
	tick := func(ctx context.Context) (store.Navigation, error) {
		n, err := a.Store.Tick(ctx, input.Number, input.Epoch)
		if err == nil && n.Progress().Ended {
			a.Bus.Announce(n.Number, n.Progress())
		}
		return n, err
	}
	return s.follow(ctx, tick, func(ctx context.Context) error {
		n := s.navigation
		if n.ToDereference == 0 || n.MayFetch(n.Budgets, maxOut) <= 0 || !a.Bus.Conn.IsConnected() {
			return nil
		}
		demand := store.Demand{Hosts: hostsPerLease, Total: maxOut, Window: 4 * n.PerHost}
		if n.Budgets.MaxDocuments > 0 || n.Budgets.MaxBytes > 0 || n.Budgets.MaxResults > 0 {
			// What is leased is spent on, whatever better pairs turn up meanwhile.
			demand.Window = n.PerHost
		} else {
			demand.Windows = windows.update(s.finished, demand.Window, time.Now())
		}
		after, err = s.leaseInTurn(ctx, demand, after)
		return err
	})
}

// leaseInTurn serves the hosts after the given one, and then those from the start. It returns the host to
// go on after, so that every host is served even if there is never room for all at once.
func (s *slice) leaseInTurn(ctx context.Context, demand store.Demand, after string) (string, error) {
	crowded, wrapped := after != "", after == ""
	for demand.After = after; ; {
		leases, err := s.Store.LeaseDereferences(ctx, s.navigation, demand)
		if err != nil {
			return after, err
		}
		for _, lease := range leases {
			if err := s.dispatch(lease, lease.Host); err != nil {
				return after, err
			}
			demand.After = max(demand.After, lease.Host)
		}
		full := len(leases) == hostsPerLease
		if crowded = crowded || full; crowded && len(leases) > 0 {
			after = demand.After
		}
		if !full && wrapped {
			return after, nil
		} else if !full {
			demand.After, wrapped = "", true
		}
	}
}

// windows sizes each host's share of the documents out by how fast the host has lately been. A slow
// host gets little, and so holds up nobody.
type windows struct {
	since             time.Time
	current, previous map[string]int
}

func (w *windows) update(finished map[string]int, least int, now time.Time) map[string]int {
	if age := now.Sub(w.since); age > pace {
		if w.previous = w.current; age > 4*pace {
			w.previous = nil
		}
		w.current, w.since = map[string]int{}, now
	}
	for host, count := range finished {
		w.current[host] += count
	}
	sizes := map[string]int{}
	for _, counts := range []map[string]int{w.previous, w.current} {
		for host, count := range counts {
			if size := min(least+2*count, maxWindow); size > max(sizes[host], least) {
				sizes[host] = size
			}
		}
	}
	return sizes
}
