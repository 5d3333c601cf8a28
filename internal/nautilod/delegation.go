package nautilod

import "context"

// Reach is Step for pairs that a step elsewhere has led to, with no document in hand. It settles those that
// need no description and leaves the others as Next. The states must be a's.
func Reach(ctx context.Context, a *Automaton, r Rules, pairs []Pair) (Outcome, error) {
	w := newWalk(a, r, Description{})
	defer w.release()
	for _, p := range pairs {
		w.reach(w.nodeOf(p.Node), p.State)
	}
	return w.finish(ctx)
}

// Query returns the part of Text that follows the arguments: the query in its brackets.
func (a Action) Query() string { return a.Text[len(a.call.text()):] }
