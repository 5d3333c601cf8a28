package rdf

// AddList adds the cells of an RDF collection and returns its head, which is rdf:nil for an empty one.
func (b *Builder) AddList(members []ID) ID {
	head := b.Intern(IRI(NamespaceRDF + "nil"))
	if len(members) == 0 {
		return head
	}
	first, rest := b.Intern(IRI(NamespaceRDF+"first")), b.Intern(IRI(NamespaceRDF+"rest"))
	for i := len(members) - 1; i >= 0; i-- {
		cell := b.NewBlank()
		b.AddIDs(cell, first, members[i])
		b.AddIDs(cell, rest, head)
		head = cell
	}
	return head
}
