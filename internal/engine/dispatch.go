package engine

import (
	"context"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
)

const (
	// maxOut bounds the units that one navigation has out with workers.
	maxOut = 4096
	// HostsPerLease bounds the work of one call when the frontier has very many hosts.
	HostsPerLease = 128
	maxWindow     = 256
	// boundWindow is the window of a dataset or an endpoint, which is read in batches of hundreds.
	boundWindow = 2048
	// pace is the time that a host's window should last, so that its next batch arrives before it runs dry.
	pace = 100 * time.Millisecond

	storedBatch            = 128
	storedBatchesPerWorker = 2
)

// Dispatcher decides what is leased next. It is not safe for concurrent use.
type Dispatcher struct {
	Plan     *Plan
	Frontier Frontier
	// Send gets a lease to a crawl.
	Send func(Lease) error
	// After is the last host served. It is empty unless there are more than one call serves.
	After string

	windows windows
}

// Read leases units to be read, as far as the hosts and the budgets allow. finished counts, by host, the units
// committed since the last call.
func (d *Dispatcher) Read(ctx context.Context, s *navigation.State, finished map[string]int) error {
	if s.ToDereference == 0 || s.MayFetch(s.Budgets, maxOut) <= 0 {
		return nil
	}
	perHost := d.Plan.Route.Network.PerHost
	// What is leased is spent on, whatever better pairs turn up meanwhile.
	demand := Demand{Hosts: HostsPerLease, Total: maxOut, Window: perHost, Windows: map[string]int{}}
	if b := s.Budgets; b.MaxDocuments == 0 && b.MaxBytes == 0 && b.MaxResults == 0 {
		demand.Window = 4 * perHost
		demand.Windows = d.windows.update(finished, demand.Window, time.Now())
	}
	for _, binding := range d.Plan.Bindings {
		demand.Windows[binding.Name] = boundWindow
	}
	return d.leaseInTurn(ctx, demand)
}

// leaseInTurn serves the hosts after the last one served, and then those from the start, so that every host is
// served even if there is never room for all at once.
func (d *Dispatcher) leaseInTurn(ctx context.Context, demand Demand) error {
	crowded, wrapped := d.After != "", d.After == ""
	for demand.After = d.After; ; {
		leases, err := d.Frontier.Lease(ctx, demand)
		if err != nil {
			return err
		}
		for _, lease := range leases {
			if err := d.Send(lease); err != nil {
				return err
			}
			demand.After = max(demand.After, lease.Host)
		}
		full := len(leases) == demand.Hosts
		if crowded = crowded || full; crowded && len(leases) > 0 {
			d.After = demand.After
		}
		if !full && wrapped {
			return nil
		} else if !full {
			demand.After, wrapped = "", true
		}
	}
}

// Ask leases units that are stored already, for so many workers.
func (d *Dispatcher) Ask(ctx context.Context, s *navigation.State, workers int) error {
	for left := s.ToAsk; left > 0 && s.Spent(s.Budgets) == ""; {
		leases, err := d.Frontier.LeaseStored(ctx, storedBatch, storedBatchesPerWorker*workers)
		if err != nil || len(leases) == 0 {
			return err
		}
		if err := d.Send(leases[0]); err != nil {
			return err
		}
		left -= int64(leases[0].Units)
	}
	return nil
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
