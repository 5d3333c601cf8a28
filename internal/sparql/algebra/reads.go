package algebra

import "slices"

// Reads tells which triples a query can look at.
type Reads struct {
	// Predicates are all that it names, and Incoming those that it names on triples whose object is the
	// context. Both are sorted.
	Predicates, Incoming []string
	// AnyIncoming is set if a variable or a negated set stands for the predicate of such a triple.
	AnyIncoming bool
	// Beyond is set if it may look at a triple that has the context at neither end.
	Beyond bool
}

// Reads examines every pattern, those in subqueries and EXISTS included.
func (q *Query) Reads() Reads {
	r := reader{context: q.Context}
	r.pattern(q.Select)
	slices.Sort(r.Predicates)
	slices.Sort(r.Incoming)
	r.Predicates, r.Incoming = slices.Compact(r.Predicates), slices.Compact(r.Incoming)
	return r.Reads
}

type reader struct {
	Reads
	context Var
}

func (r *reader) isContext(n Node) bool { return n.Var != NoVar && n.Var == r.context }

func (r *reader) pattern(p Pattern) {
	switch p := p.(type) {
	case Triple:
		r.triple(p)
	case PathPattern:
		r.Beyond = true
		r.path(p.Path, true, r.isContext(p.Subject))
		r.path(p.Path, false, r.isContext(p.Object))
	case *Group:
		for _, element := range p.Elements {
			r.pattern(element)
		}
		r.exprs(p.Filters...)
	case Optional:
		r.pattern(p.Group)
	case Minus:
		r.pattern(p.Group)
	case NamedGraph:
		r.pattern(p.Group)
	case Union:
		for _, group := range p.Groups {
			r.pattern(group)
		}
	case Bind:
		r.exprs(p.Expr)
	case *Select:
		r.pattern(p.Where)
		r.exprs(p.Having...)
		for _, b := range slices.Concat(p.Keys, p.Binds) {
			r.exprs(b.Expr)
		}
		for _, a := range p.Aggregates {
			r.exprs(a.Expr)
		}
		for _, key := range p.Order {
			r.exprs(key.Expr)
		}
	}
}

func (r *reader) exprs(exprs ...Expr) {
	for _, e := range exprs {
		switch e := e.(type) {
		case *Call:
			r.exprs(e.Args...)
		case Exists:
			r.pattern(e.Group)
		}
	}
}

func (r *reader) triple(t Triple) {
	named := t.Predicate.Var == NoVar
	if named {
		r.Predicates = append(r.Predicates, t.Predicate.Term.Value)
	}
	switch {
	case !r.isContext(t.Object):
		r.Beyond = r.Beyond || !r.isContext(t.Subject)
	case named:
		r.Incoming = append(r.Incoming, t.Predicate.Term.Value)
	default:
		r.AnyIncoming = true
	}
}

// path walks p from one end, which is the context if atContext is set. It reports whether p may be empty.
func (r *reader) path(p *Path, forward, atContext bool) (empty bool) {
	switch p.Kind {
	case Link:
		r.Predicates = append(r.Predicates, p.IRIs[0].Value)
		if atContext && !forward {
			r.Incoming = append(r.Incoming, p.IRIs[0].Value)
		}
		return false
	case NegatedSet:
		r.AnyIncoming = r.AnyIncoming || atContext && !forward
		return false
	case Inverse:
		return r.path(p.Parts[0], !forward, atContext)
	case Sequence:
		parts := slices.Clone(p.Parts)
		if !forward {
			slices.Reverse(parts)
		}
		empty = true
		for _, part := range parts {
			empty = r.path(part, forward, atContext && empty) && empty
		}
		return empty
	case Alternative:
		for _, part := range p.Parts {
			empty = r.path(part, forward, atContext) || empty
		}
		return empty
	}
	return r.path(p.Parts[0], forward, atContext) || p.Kind != OneOrMore
}
