package nautilod

import (
	"fmt"
	"strings"
)

// String lists the states with their transitions, then the text of each named test.
func (a *Automaton) String() string {
	var b strings.Builder
	labels := make([]string, len(a.tests))
	for i, s := range a.states {
		var marks []string
		if State(i) == a.Start() {
			marks = append(marks, "start")
		}
		if s.final {
			marks = append(marks, "final")
		}
		fmt.Fprintf(&b, "state %d", i)
		if marks != nil {
			fmt.Fprintf(&b, " (%s)", strings.Join(marks, ", "))
		}
		b.WriteByte('\n')
		for _, t := range s.transitions {
			fmt.Fprintf(&b, "  %s -> %d\n", t.Label, t.To)
			if t.Kind == Test {
				labels[t.Index] = t.Label
			}
		}
	}
	for i, label := range labels {
		if text := oneLine(a.tests[i].text); label != "" && label != "["+text+"]" {
			fmt.Fprintf(&b, "%s is %s\n", label, text)
		}
	}
	return b.String()
}

// DOT draws the automaton for Graphviz. Tests are dashed and actions dotted.
func (a *Automaton) DOT() string {
	// Graphviz reads backslash escapes and HTML entities inside a quoted label.
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
	styles := [...]string{Follow: "solid", Test: "dashed", Act: "dotted", Spread: "solid"}
	var b strings.Builder
	b.WriteString("digraph automaton {\n  rankdir=LR;\n  node [shape=circle];\n  start [shape=point];\n")
	fmt.Fprintf(&b, "  start -> %d;\n", a.Start())
	for i, s := range a.states {
		if s.final {
			fmt.Fprintf(&b, "  %d [shape=doublecircle];\n", i)
		}
		for _, t := range s.transitions {
			fmt.Fprintf(&b, "  %d -> %d [label=\"%s\", style=%s];\n", i, t.To, escape.Replace(shorten(t.Label, 80)), styles[t.Kind])
		}
	}
	b.WriteString("}\n")
	return b.String()
}
