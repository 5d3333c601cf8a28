package rdf

// placed is a triple and the name of its graph, which is 0 for the default graph.
type placed struct {
	IDTriple
	graph ID
}

// placement is what a builder knows of graphs.
type placement struct {
	kept, named bool
	current     ID
	triples     []placed
}

// KeepGraphs makes the builder remember which graph each triple is added to, for [Builder.Graphs].
func (b *Builder) KeepGraphs() { b.placement.kept = true }

// InGraph names the graph of the triples that follow, and returns the name that it replaces.
func (b *Builder) InGraph(name ID) (outer ID) {
	outer, b.placement.current = b.placement.current, name
	return outer
}

func (p *placement) add(t IDTriple) {
	if p.kept {
		p.triples = append(p.triples, placed{t, p.current})
		p.named = p.named || p.current != 0
	}
}

// Graphs is Graph, and also says which of its triples were in which graph. The default graph's name is the
// zero Term. The map is nil unless KeepGraphs was called and some graph has a name.
func (b *Builder) Graphs() (*Graph, map[Term][]IDTriple) {
	if !b.placement.named {
		return b.Graph(), nil
	}
	// Graph may number the terms anew, and gives the builder's memory away.
	old := b.terms.clone()
	g := b.Graph()
	moved := make([]ID, len(old.entries)+1)
	for i := range old.entries {
		moved[i+1] = g.ID(old.term(ID(i + 1)))
	}
	graphs := map[Term][]IDTriple{}
	for _, t := range b.placement.triples {
		var name Term
		if t.graph != 0 {
			name = old.term(t.graph)
		}
		graphs[name] = append(graphs[name], IDTriple{moved[t.S], moved[t.P], moved[t.O]})
	}
	return g, graphs
}
