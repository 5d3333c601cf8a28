package eval

import (
	"maps"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

// walk yields the nodes that a path reaches from one, until yield returns false.
type walk func(r *run, from rdf.ID, yield func(rdf.ID) bool) bool

type pathStep struct {
	subject, object   place
	forward, backward walk
	// anchors are slots of which one is bound if an end of the path is a constant.
	anchors []slot
	next    step
}

func (c *compiler) pathPattern(p algebra.PathPattern, s scope, next step) step {
	ps := &pathStep{
		subject: c.place(p.Subject), object: c.place(p.Object),
		forward: c.path(p.Path, true), backward: c.path(p.Path, false), next: next,
	}
	for _, end := range []slot{ps.subject.at, ps.object.at} {
		if from, ok := s.fixed[end]; ok {
			ps.anchors = append(ps.anchors, from)
		} else if end == c.context || int(end) >= len(c.query.Names) {
			ps.anchors = append(ps.anchors, end)
		}
	}
	return ps.run
}

func (s *pathStep) run(r *run) bool {
	start, end, w := s.subject, s.object, s.forward
	if r.row[start.at] == 0 && r.row[end.at] != 0 {
		start, end, w = end, start, s.backward
	}
	arrive := func(id rdf.ID) bool {
		if r.row[end.at] != 0 {
			return !end.has(r, id) || s.next(r)
		}
		return r.with(end.at, id, s.next)
	}
	from := r.row[start.at]
	switch {
	case from == 0:
		return s.fromEveryNode(r, arrive)
	case !r.isNode(from) && !slices.ContainsFunc(s.anchors, func(a slot) bool { return r.row[a] != 0 }):
		return true // between two variables, even the empty path joins only nodes of the graph
	case len(start.twins(r)) == 0:
		return w(r, from, arrive)
	}
	reached := map[rdf.ID]bool{}
	for _, spelling := range append([]rdf.ID{from}, start.twins(r)...) {
		earlier := maps.Clone(reached)
		if !w(r, spelling, func(id rdf.ID) bool {
			reached[id] = true
			return earlier[id] || arrive(id)
		}) {
			return false
		}
	}
	return true
}

func (s *pathStep) fromEveryNode(r *run, arrive func(rdf.ID) bool) bool {
	more := true
	for id := rdf.ID(1); more && id <= r.lastInGraph; id++ {
		r.row[s.subject.at] = id
		more = r.Work(1) && (!r.isNode(id) || s.forward(r, id, arrive))
	}
	r.row[s.subject.at] = 0
	return more
}

// isNode reports whether a term is a subject or object in the graph.
func (r *run) isNode(id rdf.ID) bool {
	return id <= r.lastInGraph && (r.graph.Count(id, 0, 0) > 0 || r.graph.Count(0, 0, id) > 0)
}

func (c *compiler) path(p *algebra.Path, forward bool) walk {
	if p.Kind == algebra.Inverse {
		return c.path(p.Parts[0], !forward)
	}
	var parts []walk
	for _, part := range p.Parts {
		parts = append(parts, c.path(part, forward))
	}
	switch p.Kind {
	case algebra.Link, algebra.NegatedSet:
		return c.link(p, forward)
	case algebra.Sequence:
		if !forward {
			slices.Reverse(parts)
		}
		return chain(parts)
	case algebra.Alternative:
		return func(r *run, from rdf.ID, yield func(rdf.ID) bool) bool {
			return !slices.ContainsFunc(parts, func(w walk) bool { return !w(r, from, yield) })
		}
	}
	return closure(parts[0], p.Kind)
}

// link walks one triple.
func (c *compiler) link(p *algebra.Path, forward bool) walk {
	var predicates []place
	for _, iri := range p.IRIs {
		predicates = append(predicates, c.constant(iri))
	}
	near, far, negated := 0, 2, p.Kind == algebra.NegatedSet
	if !forward {
		near, far = far, near
	}
	return func(r *run, from rdf.ID, yield func(rdf.ID) bool) bool {
		var wanted pattern
		var twins [3][]rdf.ID
		if wanted[near] = from; !negated {
			wanted[1], twins[1] = r.row[predicates[0].at], predicates[0].twins(r)
		}
		return r.Work(1) && (!r.inGraph(wanted) || r.matchTwins(wanted, twins, func(t rdf.IDTriple) bool {
			excluded := negated && slices.ContainsFunc(predicates, func(p place) bool { return p.has(r, t.P) })
			return r.Work(1) && (excluded || yield(pattern{t.S, t.P, t.O}[far]))
		}))
	}
}

func chain(parts []walk) walk {
	if len(parts) == 1 {
		return parts[0]
	}
	first, rest := parts[0], chain(parts[1:])
	return func(r *run, from rdf.ID, yield func(rdf.ID) bool) bool {
		return first(r, from, func(middle rdf.ID) bool { return rest(r, middle, yield) })
	}
}

// closure is "?", "*" or "+": a breadth-first search that yields each node once.
func closure(inner walk, kind algebra.PathKind) walk {
	return func(r *run, from rdf.ID, yield func(rdf.ID) bool) bool {
		seen, queue, held := map[rdf.ID]struct{}{}, []rdf.ID{from}, 0
		defer r.release(&held)
		reach := func(id rdf.ID) bool {
			if _, ok := seen[id]; ok {
				return true
			}
			seen[id] = struct{}{}
			if kind != algebra.ZeroOrOne && id != from {
				queue = append(queue, id)
			}
			return r.hold(&held, 6*idBytes) && r.Work(1) && yield(id)
		}
		more := kind == algebra.OneOrMore || reach(from)
		for i := 0; more && i < len(queue); i++ {
			more = inner(r, queue[i], reach)
		}
		return more
	}
}
