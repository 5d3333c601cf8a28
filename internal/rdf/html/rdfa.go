package html

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/nautilod/swget/internal/rdf"
)

// rdfa follows the processing sequence of RDFa Core 1.1 (section 7.5), with the additions of HTML+RDFa 1.1.
// The step numbers are theirs.
type rdfa struct {
	*page
	prefixes map[string]string
	blanks   map[string]rdf.ID
	document rdf.ID
	// odd has the ill-formed links that no warning has named yet, as they are written.
	odd map[rdf.ID]string
	// triples wait here for property copying.
	triples, incidental []rdf.IDTriple
}

// scope is the standard's evaluation context, which an element hands to its children.
type scope struct {
	subject, object rdf.ID
	incomplete      []incomplete
	lists           *lists
	language, vocab string
}

// incomplete is a triple, or a place in a list, that waits for a resource from a descendant.
type incomplete struct {
	predicate
	reverse, inList bool
}

// lists are the collections of one subject.
type lists struct {
	order   []rdf.ID
	members map[rdf.ID][]rdf.ID
}

func (l *lists) add(predicate rdf.ID, members ...rdf.ID) {
	if l.members == nil {
		l.members = map[rdf.ID][]rdf.ID{}
	}
	if _, known := l.members[predicate]; !known {
		l.order = append(l.order, predicate)
	}
	l.members[predicate] = append(l.members[predicate], members...)
}

// element is what the sequence works out for one element.
type element struct {
	*html.Node
	rel, rev []string
	// linking is set if the element has rel or rev, even with no name that means anything.
	linking bool
	// The new subject, the current object resource and the typed resource.
	subject, object, typed rdf.ID
	// skip is set if the element says nothing, so that its children see the scope of its parent.
	skip bool
}

// readRDFa adds the page's RDFa, apart from the incidental triples, which it returns.
func (p *page) readRDFa() []rdf.IDTriple {
	r := rdfa{page: p, prefixes: initialPrefixes(), blanks: map[string]rdf.ID{}, odd: map[rdf.ID]string{}}
	if rdf.IsAbsolute(p.base) {
		r.document = p.builder.Intern(rdf.IRI(p.base))
	}
	for root := range children(p.root) {
		r.process(root, scope{subject: r.document})
	}
	p.addAll(r.withPatternsCopied())
	return r.incidental
}

func (r *rdfa) process(n *html.Node, outer scope) {
	if !r.visit(n) {
		return
	}
	inner := outer
	inner.language = language(n, outer.language)
	if vocab, ok := attribute(n, "vocab"); ok {
		if inner.vocab = strings.TrimFunc(vocab, isSpace); inner.vocab != "" {
			inner.vocab = r.resolve(vocab)
			r.state(r.document, r.known(rdfaNS+"usesVocabulary"), r.url(vocab))
		}
	}
	hidden := r.declare(n)

	e := newElement(n)
	r.findResources(&e, outer)
	r.addTypes(&e, inner.vocab)
	// Step 8. A new subject has lists of its own, even one that the parent has as its object.
	ownLists := !e.skip && (outer.lists == nil || e.subject != outer.subject)
	if ownLists {
		inner.lists = &lists{}
	}
	if !e.skip {
		inner.incomplete = r.addLinks(&e, inner)
		r.addProperties(&e, inner)
		r.complete(e.subject, outer)
		inner.subject, inner.object = e.subject, cmp.Or(e.object, e.subject)
	}
	for child := range children(n) {
		r.process(child, inner)
	}
	if ownLists {
		for _, id := range inner.lists.order {
			r.state(e.subject, predicate{id: id}, r.builder.AddList(inner.lists.members[id]))
		}
	}
	for _, b := range slices.Backward(hidden) {
		r.prefixes[b.prefix] = b.iri
	}
}

func newElement(n *html.Node) element {
	e := element{Node: n, rel: words(attributeText(n, "rel")), rev: words(attributeText(n, "rev"))}
	e.linking = has(n, "rel") || has(n, "rev")
	// Beside property, HTML's own link types such as "nofollow" count for nothing.
	if e.linking && has(n, "property") {
		isTerm := func(word string) bool { return !strings.Contains(word, ":") }
		e.rel, e.rev = slices.DeleteFunc(e.rel, isTerm), slices.DeleteFunc(e.rev, isTerm)
		e.linking = len(e.rel)+len(e.rev) > 0
	}
	return e
}

// target returns the resource that an element points to, or 0.
func (r *rdfa) target(n *html.Node) rdf.ID {
	if id := r.resource(n, "resource"); id != 0 {
		return id
	}
	for _, name := range []string{"href", "src"} {
		if reference, ok := attribute(n, name); ok {
			return r.hyperlink(reference)
		}
	}
	return 0
}

// hyperlink interns the value of href or src. Most end up in no triple, so a warning waits until one does.
func (r *rdfa) hyperlink(reference string) rdf.ID {
	iri := r.resolve(reference)
	if !r.spend(len(iri)) || !rdf.IsAbsolute(iri) {
		return 0
	}
	id := r.builder.Intern(rdf.IRI(iri))
	if rdf.IRIFault(iri) != "" {
		r.odd[id] = reference
	}
	return id
}

func (r *rdfa) warnIfOdd(id rdf.ID) {
	if reference, ok := r.odd[id]; ok {
		delete(r.odd, id)
		r.warn(reference, rdf.IRIFault(r.resolve(reference)))
	}
}

// findResources is steps 5 and 6.
func (r *rdfa) findResources(e *element, outer scope) {
	about, typeOf, property := r.resource(e.Node, "about"), has(e.Node, "typeof"), has(e.Node, "property")
	isRoot := e.Parent == r.root
	if e.linking || property && !has(e.Node, "content") && !has(e.Node, "datatype") {
		if isRoot && (!e.linking || about == 0) {
			about = cmp.Or(about, r.document)
		}
		e.subject = cmp.Or(about, outer.object)
		if e.linking || typeOf && about == 0 {
			e.object = r.target(e.Node)
		}
		if typeOf {
			if about == 0 && e.object == 0 {
				e.object = r.builder.NewBlank()
			}
			e.typed = cmp.Or(about, e.object)
		}
		return
	}
	if e.subject = about; about == 0 {
		e.subject = r.target(e.Node)
	}
	switch {
	case e.subject != 0:
	case isRoot:
		e.subject = r.document
	case e.DataAtom == atom.Head || e.DataAtom == atom.Body:
		e.subject = outer.object
	case typeOf:
		e.subject = r.builder.NewBlank()
	default:
		e.subject, e.skip = outer.object, !property
	}
	if typeOf {
		e.typed = e.subject
	}
}

// addTypes is step 7.
func (r *rdfa) addTypes(e *element, vocab string) {
	for _, name := range words(attributeText(e.Node, "typeof")) {
		if r.err != nil {
			return
		}
		if strings.HasPrefix(name, "_:") {
			r.state(e.typed, r.known(rdf.NamespaceRDF+"type"), r.blank(name))
		} else if iri := r.expand(name, vocab); iri != "" {
			r.state(e.typed, r.known(rdf.NamespaceRDF+"type"), r.iri(iri, name))
		}
	}
}

// addLinks is steps 9 and 10. It returns the triples that lack an object.
func (r *rdfa) addLinks(e *element, s scope) (waiting []incomplete) {
	if !e.linking {
		return nil
	}
	inList := has(e.Node, "inlist")
	for _, p := range r.predicates(e.rel, s.vocab) {
		waiting = append(waiting, incomplete{predicate: p, inList: inList})
		if inList {
			s.lists.add(p.id)
		}
	}
	for _, p := range r.predicates(e.rev, s.vocab) {
		waiting = append(waiting, incomplete{predicate: p, reverse: true})
	}
	if e.object != 0 {
		r.complete(e.object, scope{subject: e.subject, incomplete: waiting, lists: s.lists})
		return nil
	}
	if len(waiting) > 0 {
		e.object = r.builder.NewBlank()
	}
	return waiting
}

// complete is step 12: it supplies a resource to the triples that wait in s.
func (r *rdfa) complete(resource rdf.ID, s scope) {
	for _, t := range s.incomplete {
		switch {
		case !r.spend(visitCost):
			return
		case t.inList:
			r.addToList(s.lists, t.id, resource)
		case t.reverse:
			r.state(resource, t.predicate, s.subject)
		default:
			r.state(s.subject, t.predicate, resource)
		}
	}
}

// addProperties is step 11.
func (r *rdfa) addProperties(e *element, s scope) {
	properties := r.predicates(words(attributeText(e.Node, "property")), s.vocab)
	if len(properties) == 0 {
		return
	}
	value, inList := r.value(e, s), has(e.Node, "inlist")
	for _, p := range properties {
		if inList {
			r.addToList(s.lists, p.id, value)
		} else {
			r.state(e.subject, p, value)
		}
	}
}

func (r *rdfa) value(e *element, s scope) rdf.ID {
	written, hasDatatype := attribute(e.Node, "datatype")
	datatype := r.expand(strings.TrimFunc(written, isSpace), s.vocab)
	if datatype == rdf.NamespaceRDF+"XMLLiteral" || datatype == rdf.NamespaceRDF+"HTML" {
		return r.typed(r.markup(e.Node, datatype == rdf.NamespaceRDF+"XMLLiteral"), datatype)
	}
	text, hasContent := attribute(e.Node, "content")
	temporal := false
	if !hasContent {
		text, hasContent = attribute(e.Node, "datetime")
		temporal = hasContent || e.DataAtom == atom.Time
	}
	if !hasContent && !hasDatatype {
		if !e.linking {
			if target := r.target(e.Node); target != 0 {
				return target
			}
		}
		if e.typed != 0 && !has(e.Node, "about") {
			return e.typed
		}
	}
	if !hasContent {
		text = r.text(e.Node)
	}
	switch {
	case rdf.IsAbsolute(datatype) && datatype != rdf.LangString:
		return r.typed(text, datatype)
	case temporal && !hasDatatype:
		return r.temporal(text, s.language)
	}
	return r.plain(text, s.language)
}

func (r *rdfa) known(iri string) predicate { return predicate{id: r.builder.Intern(rdf.IRI(iri))} }

func (r *rdfa) addToList(l *lists, predicate, member rdf.ID) {
	if r.keep(4 * tripleCost) {
		r.warnIfOdd(member)
		l.add(predicate, member)
	}
}

func (r *rdfa) state(subject rdf.ID, p predicate, object rdf.ID) {
	r.warnIfOdd(subject)
	r.warnIfOdd(object)
	switch t := (rdf.IDTriple{S: subject, P: p.id, O: object}); {
	case !r.keep(tripleCost):
	case p.incidental:
		r.incidental = append(r.incidental, t)
	default:
		r.triples = append(r.triples, t)
	}
}
