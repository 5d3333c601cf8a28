package engine

import (
	"context"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/content"
)

// Frontier keeps one navigation's pairs until they are handled, and what was found. It is safe for
// concurrent use. [MemoryFrontier] is one, and the store has the other.
type Frontier interface {
	// Lease sets aside a batch for each host that has units to read and room for them, and is not waited for.
	Lease(ctx context.Context, d Demand) ([]Lease, error)
	// LeaseStored sets aside one batch of units that have been read already, unless most such batches are out.
	LeaseStored(ctx context.Context, size, most int) ([]Lease, error)
	// Claim gives a lease's tasks to the first who asks. Any later one gets none.
	Claim(ctx context.Context, lease int64) (*Batch, error)
	// Commit takes tasks out of the frontier and runs [Plan.Record] on them, all or nothing. A task whose
	// lease has been taken back changes nothing.
	Commit(ctx context.Context, done []*Done) (Progress, error)
	// Release puts back what is left of a lease.
	Release(ctx context.Context, lease int64) error
	// Spend records that at least so many bytes were moved, those of abandoned fetches included.
	Spend(ctx context.Context, bytes int64) error
	// Unseen returns, as tasks with no lease or visits, the units that are neither stored nor queued.
	Unseen(ctx context.Context, units []Unit) ([]*Task, error)
	// Pack prepares a description for its commit, and Description reads a committed one.
	Pack(g *rdf.Graph) (Packed, error)
	Description(ctx context.Context, id int64) (*rdf.Graph, error)
	// DescriptionOf reads the one that was committed for a unit, or returns nil.
	DescriptionOf(ctx context.Context, unit Unit) (*rdf.Graph, error)
	PageStore
}

// Packed is a description in the form that its frontier stores. Packing is done by whoever read it, so that the
// one committer of a navigation has little left to do.
type Packed interface {
	// Size is roughly the memory that it takes.
	Size() int
	// Digest is equal for descriptions that are stored alike, to the byte.
	Digest() content.Digest
}

// Demand says how much to lease for reading.
type Demand struct {
	// After is the host after which to look, and Hosts how many to serve.
	After string
	Hosts int
	// Windows says how many units of a host may be out at once, and Window the same of any other host.
	Windows map[string]int
	Window  int
	// Total is how many may be out in all, if the budgets allow so many.
	Total int64
}

// Lease is a batch of units set aside for one worker.
type Lease struct {
	ID int64
	// Host is empty for units that are already stored.
	Host  string
	Units int
}

// Batch is a claimed lease.
type Batch struct {
	// Host has no name if the units are already stored.
	Host  Host
	Tasks []*Task
}

// Task is one unit of a lease, with the pairs that wait for it.
type Task struct {
	Unit
	Visits []Visit
	// Known is the navigation's own record of the unit, and Earlier one that another navigation could lend.
	// Either may be nil, and neither has its graph.
	Known, Earlier *Document
	// Baseline is the description or redirect that a harvest's baseline has, or nil.
	Baseline *Document
	Lease    int64
	// Claimed is the frontier's mark of which visits were there at the claim.
	Claimed int
	// Batch is the one that the task came in.
	Batch *Batch
}

// Done is a task that has been handled, and waits to be committed.
type Done struct {
	// Task is nil for what needed none, such as the seeds.
	Task *Task
	Finding
	// Onward is what follows from the finding in other documents that are stored.
	Onward []Finding
	// Document is set if the task read it, and Packed if that gave a new description.
	Document *Document
	Packed   Packed
	// Again puts the task back, at the end of its host's line.
	Again bool
	// Host is set if what is known of the task's host has changed.
	Host *Host
	// Delegation is set in a navigation that delegates.
	Delegation *Delegation
}

// Delegation is what peers added to the handling of one document.
type Delegation struct {
	// Host is set if its peer answered for the document.
	Host string
	// Onward are the findings in other documents that peers have already taken the walk to.
	Onward []Finding
	// Bytes is the traffic of peers' messages that has not been counted yet.
	Bytes int64
}

// Progress is what a commit changed, for those who wait on the navigation. It travels over NATS, so it has no URL.
type Progress struct {
	// Finished counts the units done for each host; the empty host counts those that were stored already.
	Finished map[string]int `json:"finished,omitempty"`
	// ToDereference, ToAsk, Results, Actions and Bytes are the navigation's counts after the commit.
	ToDereference int64 `json:"to_dereference"`
	ToAsk         int64 `json:"to_ask"`
	Results       int64 `json:"results"`
	Actions       int64 `json:"actions"`
	Bytes         int64 `json:"bytes"`
	// Commits orders announcements, which may come from several workers.
	Commits int64 `json:"commits"`
	Epoch   int32 `json:"epoch"`
	// Loading is set while pages of the datasets are left.
	Loading bool `json:"loading,omitempty"`
	// Publishing is set once a harvest has navigated.
	Publishing bool `json:"publishing,omitempty"`
	// Ended is set when the navigation no longer runs.
	Ended bool `json:"ended,omitempty"`
}

// ProgressOf returns where a navigation stands.
func ProgressOf(s *navigation.State) Progress {
	return Progress{
		ToDereference: s.ToDereference, ToAsk: s.ToAsk, Results: s.Results, Actions: s.Actions, Bytes: s.Bytes,
		Commits: s.Commits, Epoch: s.Epoch, Loading: s.Loading, Publishing: s.Publishing(), Ended: s.Status != navigation.Running,
	}
}
