// Package nautilod gives NautiLOD expressions their meaning.
//
// [Compile] turns an expression into an [Automaton] whose transitions follow a predicate, pass a
// test or fire an action. [Begin] and [Step] then move (node, state) pairs through it, one
// description at a time. They do no I/O and remember nothing between calls, so a driver owns the
// rest: it dereferences the pairs in [Outcome].Next, hands them back to Step, and drops the pairs,
// results and firings that it has seen before.
package nautilod
