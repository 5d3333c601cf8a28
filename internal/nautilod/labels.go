package nautilod

import "maps"

// Prefixes returns the prefixes to write IRIs with, those of the expression's own PREFIX lines included.
func (a *Automaton) Prefixes() map[string]string { return maps.Clone(a.prefixes) }

// Abbreviate writes an IRI as the expression could: as a prefixed name, or else in angle brackets.
func (a *Automaton) Abbreviate(iri string) string { return a.prefixes.abbreviate(iri) }

// Reads reports whether taking a transition depends on the node's description.
func (a *Automaton) Reads(t Transition) bool { return a.reads(&t) }

// TestText returns the query of the test with the given index, on one line.
func (a *Automaton) TestText(index int) string { return oneLine(a.tests[index].text) }
