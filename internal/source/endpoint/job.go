package endpoint

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source"
)

// job is a description in the making, with all that is still to be asked for it.
type job struct {
	need    source.Need
	triples *rdf.Builder
	// size is the length of the triples' text, but for their predicates and the node itself.
	size int64

	wants []*want
	scans []*scan // a stack
	links []*link
	// blanks are those that have been wanted by their address.
	blanks map[string]bool

	warnings      []string
	cause, detail string
}

// want is a node whose own triples a job needs, with some incoming ones: the job's node, a twin or a blank one.
type want struct {
	job      *job
	node     rdf.Term
	incoming nautilod.Incoming
	done     bool
}

func newJob(need source.Need) *job {
	j := &job{need: need, triples: rdf.NewBuilder("")}
	for _, node := range need.Nodes() {
		if node.IsResource() || !need.Incoming.IsZero() {
			j.wants = append(j.wants, &want{job: j, node: node, incoming: need.Incoming})
		}
	}
	return j
}

func (j *job) busy() bool {
	return len(j.scans) > 0 || slices.ContainsFunc(j.wants, (*want).pending) || slices.ContainsFunc(j.links, (*link).pending)
}

func (w *want) pending() bool { return !w.done && w.job.cause == "" }

func (j *job) fail(cause, detail string) {
	if j.cause == "" {
		*j = job{need: j.need, size: j.size, cause: cause, detail: detail}
	}
}

// triple returns the one that a row about a node stands for.
func (r row) triple(node rdf.Term) (t rdf.Triple, inverse bool) {
	if r.s.IsZero() {
		return rdf.Triple{Subject: node, Predicate: r.p, Object: r.o}, false
	}
	return rdf.Triple{Subject: r.s, Predicate: r.p, Object: node}, true
}

// far returns the end of a row's triple that is not the node.
func (r row) far() rdf.Term {
	if r.s.IsZero() {
		return r.o
	}
	return r.s
}

// take adds a row of a whole answer to the want's job, and notes any blank node that it leads to.
func (c *call) take(w *want, r row) {
	j, far := w.job, r.far()
	t, inverse := r.triple(w.node)
	switch {
	case j.cause != "", inverse && !w.incoming.Has(r.p.Value):
		return
	case far.Kind == rdf.KindBlank && !c.addresses(far):
		j.link(w.node, r.p, inverse).seen(far)
		return
	case far.Kind == rdf.KindBlank && !j.blanks[far.Value]:
		if j.blanks == nil {
			j.blanks = map[string]bool{}
		}
		far = far.Clone()
		j.blanks[far.Value] = true
		j.wants = append(j.wants, &want{job: j, node: far, incoming: c.options.BlankIncoming})
	}
	if far.HasBlank() || w.node.Kind == rdf.KindBlank {
		t.Subject, t.Object = t.Subject.MapBlanks(c.byLabel), t.Object.MapBlanks(c.byLabel)
	}
	c.add(j, t, len(far.Value))
}

func (c *call) add(j *job, t rdf.Triple, size int) {
	if j.cause != "" {
		return
	}
	// Beside its text, a triple takes about this much memory.
	const overhead = 32
	j.triples.Add(t)
	c.size += int64(size) + overhead
	if j.size += int64(size) + overhead; j.size > c.options.MaxSize {
		j.fail(causeTooLarge, fmt.Sprintf("the description is larger than the limit of %s (--max-doc-size)",
			humanize.Bytes(uint64(c.options.MaxSize))))
	}
}
