package activities

import (
	"cmp"
	"hash/fnv"
	"slices"
	"strconv"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/store"
)

// dispatch hands a lease to a worker.
func (s *slice) dispatch(lease engine.Lease) error {
	var worker string
	isBinding := slices.ContainsFunc(s.dispatcher.Plan.Bindings, func(b *engine.Binding) bool { return b.Name == lease.Host })
	if lease.Host == "" || isBinding || len(s.workers) == 1 {
		worker = highest(cmp.Or(lease.Host, strconv.FormatInt(lease.ID, 10)), s.workers)
	} else {
		worker = s.placement.of(store.HostKey(engine.HostName(lease.Host)), s.workers)
	}
	return s.Cluster.Bus.Dispatch(worker, bus.Batch{
		Navigation: s.input.Number, Epoch: s.input.Epoch, Lease: lease.ID, Alone: len(s.workers) == 1,
	})
}

// placement spreads a navigation's hosts evenly over the workers. A host stays with one, along with its connections
// and its turn, unless that worker leaves or has far more hosts than another.
type placement struct {
	// holders has the worker that had each host's turn when the slice began, for any navigation.
	holders map[string]string
	// hosts has the worker of each host that the slice has dispatched, and loads counts each worker's.
	hosts map[string]string
	loads map[string]int
}

func newPlacement(holders map[string]string) placement {
	return placement{holders, map[string]string{}, map[string]int{}}
}

// slack is how many more hosts than another a worker keeps: a move costs a passing of the turn. It is
// ample for a host that is new to the slice, since those of one worker may well come first.
const slack, ampleSlack = 2, 16

func (p placement) of(host string, workers []string) string {
	worker, placed := p.hosts[host]
	most := slack
	if placed {
		p.loads[worker]--
	} else {
		worker, most = p.holders[host], ampleSlack
	}
	least := p.loads[slices.MinFunc(workers, func(a, b string) int { return p.loads[a] - p.loads[b] })]
	if !slices.Contains(workers, worker) || p.loads[worker] >= least+most+least/4 {
		worker = highest(host, slices.DeleteFunc(slices.Clone(workers), func(w string) bool { return p.loads[w] > least }))
	}
	p.hosts[host] = worker
	p.loads[worker]++
	return worker
}

// highest returns the worker that ranks highest for a name. All dispatchers agree on that.
func highest(name string, workers []string) string {
	rank := func(worker string) uint64 {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(name + " " + worker))
		// FNV alone leaves the ranks of similar names correlated.
		sum := hash.Sum64()
		return (sum ^ sum>>32) * 0x9e3779b97f4a7c15
	}
	return slices.MaxFunc(workers, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
}
