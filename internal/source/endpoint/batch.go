package endpoint

import (
	"context"
	"math"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

// readBatches asks for all that the jobs want at present. A node that no batch can give is left to be paged.
func (c *call) readBatches(ctx context.Context) error {
	var wants []*want
	for _, j := range c.jobs {
		j.wants = slices.DeleteFunc(j.wants, func(w *want) bool { return !w.pending() })
		for _, w := range j.wants {
			if writable(w.node) {
				wants = append(wants, w)
			} else {
				w.page()
			}
		}
	}
	return c.readInParts(ctx, wants, 1)
}

// readInParts splits the wants evenly into at least so many batches, and more if the pace asks for that.
func (c *call) readInParts(ctx context.Context, wants []*want, parts int) error {
	for ; len(wants) > 0; parts-- {
		// The pace has left room, so a batch may be a little larger rather than become two.
		most := c.pace.batch()
		size := divide(len(wants), max(parts, divide(len(wants), most+most/16)))
		if err := c.readBatch(ctx, wants[:size]); err != nil {
			return err
		}
		wants = wants[size:]
	}
	return nil
}

// divide rounds up.
func divide(a, b int) int { return (a + b - 1) / b }

func (c *call) readBatch(ctx context.Context, wants []*want) error {
	if err := c.mayBegin(); err != nil {
		return err
	}
	r, err := c.askWithin(ctx, batchPattern(wants), maxBatchSize)
	t := troubleOf(err)
	switch {
	case err == nil:
		if err := c.meetBlanks(ctx, r.rows, rdf.Term{}); err != nil {
			return err
		}
		if c.distribute(wants, r.rows) {
			c.pace.whole(len(wants), len(r.rows))
			return nil
		}
	case t == nil:
		return err
	case len(wants) > 1 && r.count <= len(r.rows):
		c.pace.failed(len(wants))
	}
	if len(wants) > 1 {
		return c.readInParts(ctx, wants, max(2, int(math.Ceil(float64(r.count)/c.pace.page()))))
	}
	// A node that alone fills an answer suggests that its neighbours do.
	c.pace.whole(1, len(r.rows))
	if scans := wants[0].page(); len(scans) == 1 && t != nil && t.Cause == causeCut {
		return c.narrow(ctx, scans[0], r, t)
	}
	return nil
}

// batchPattern asks for the own triples of the nodes as ?n ?p ?o, and for incoming ones as ?s ?p ?n.
func batchPattern(wants []*want) string {
	type group struct {
		kind rdf.Kind
		// pattern is what follows the nodes.
		pattern string
	}
	var groups []group
	nodes := map[group][]rdf.Term{}
	for _, w := range wants {
		patterns := incoming("?n", w.incoming)
		if w.node.IsResource() {
			patterns = append(patterns, "?n ?p ?o . ")
		}
		for _, pattern := range patterns {
			g := group{w.node.Kind, pattern}
			if nodes[g] == nil {
				groups = append(groups, g)
			}
			if !slices.Contains(nodes[g], w.node) {
				nodes[g] = append(nodes[g], w.node)
			}
		}
	}
	branches := make([]string, len(groups))
	for i, g := range groups {
		branches[i] = values(nodes[g]) + g.pattern
	}
	return union(branches)
}

// distribute gives each row to those who want it. It gives none if the server has changed a node's name or left
// out a term, since a description would then lack a triple.
func (c *call) distribute(wants []*want, rows []row) bool {
	byNode := make(map[rdf.Term][]*want, len(wants))
	for _, w := range wants {
		byNode[w.node] = append(byNode[w.node], w)
	}
	var last rdf.Term
	var takers []*want
	for _, r := range rows {
		// A store may match literals by value, and so add those of other types.
		if !r.complete() || r.n.IsZero() || r.n != last && byNode[r.n] == nil && r.n.Kind != rdf.KindLiteral {
			return false
		}
		last = r.n
	}
	last = rdf.Term{}
	for _, r := range rows {
		if r.n != last {
			last, takers = r.n, byNode[r.n]
		}
		for _, w := range takers {
			c.take(w, r)
		}
	}
	for _, w := range wants {
		w.done = true
	}
	return true
}

func (r row) complete() bool { return r.p.Kind == rdf.KindIRI && !r.far().IsZero() }
