package turtle

// plainStatement reads a statement of strict N-Triples or N-Quads.
func (p *parser[N]) plainStatement() error {
	if p.recognised && !p.tok.newLine {
		return p.expected("a new line")
	}
	if p.isWord("VERSION") {
		return p.directive()
	}
	var terms [4]N
	for i := range terms {
		t := &p.tok
		if i > 0 && t.newLine {
			return p.fail("the statement on the line before is not finished")
		}
		if i == 3 && (t.kind == '.' || p.syntax == NTriples) {
			break
		}
		var err error
		if terms[i], err = p.plainTerm(i, 0); err != nil {
			return err
		}
	}
	if p.tok.kind != '.' || p.tok.newLine {
		return p.expected(`"."`)
	}
	p.graph = terms[3]
	p.add(terms[0], verb[N]{predicate: terms[1]}, terms[2])
	p.advance()
	return nil
}

// plainTerm reads the term at a position of such a statement, within depth triple terms.
func (p *parser[N]) plainTerm(position, depth int) (term N, err error) {
	switch t := &p.tok; {
	case depth > 0 && t.newLine:
		return term, p.fail("the statement on the line before is not finished")
	case t.kind == openTriple && position == 2:
		return p.tripleTerm(depth)
	case t.kind != iriToken && (t.kind != blankToken || position == 1) && (t.kind != literalToken || position != 2):
		return term, p.expected([...]string{"a subject", "a predicate", "an object", `a graph name or "."`}[position])
	case !t.longhand:
		return term, p.fail(p.syntax.String() + ` has only absolute IRIs in <…> and strings in "…", not ` + p.excerpt())
	}
	return p.term(), nil
}
