package jsonld

import (
	"slices"
	"strings"
)

// item is an expanded value: a node, a list, or else a literal.
type item struct {
	at      int
	node    *node
	list    *[]item
	literal *literal
}

type node struct {
	// id is an IRI or a blank node's label with its "_:". It is nil for a node without a name.
	id         *string
	types      []string
	properties []property
	// graph is not nil if the node names a graph.
	graph    []item
	included []item
}

type property struct {
	iri     string
	reverse bool
	values  []item
}

// isGraph reports whether the item is a graph and nothing more.
func (i item) isGraph() bool {
	return i.node != nil && i.node.graph != nil && len(i.node.types)+len(i.node.properties)+len(i.node.included) == 0
}

func (i item) inGraph() item { return item{at: i.at, node: &node{graph: []item{i}}} }

// place is where a value stands.
type place struct {
	// property is the key above the value, as written. At the top of the document it is "@graph".
	property string
	inList   bool
	inMap    bool
}

// expand is the standard's expansion algorithm. The result is nil for a null, and empty for an empty array.
func (p *Parser) expand(active *activeContext, at place, v *value) ([]item, error) {
	if err := p.spend(len(at.property)); err != nil {
		return nil, err
	}
	switch v.kind {
	case null:
		return nil, nil
	case array:
		return p.expandArray(active, at, v.children)
	case object:
		return p.expandObject(active, at, v)
	}
	active, err := p.withScoped(active, active.term(at.property), mode{overrideProtected: true}, v.at)
	if err != nil {
		return nil, err
	}
	expanded, err := p.expandScalar(active, at.property, v)
	return []item{expanded}, err
}

func (p *Parser) expandArray(active *activeContext, at place, elements []value) ([]item, error) {
	at.inList = at.inList || active.term(at.property).has("@list")
	result := make([]item, 0, len(elements))
	for i := range elements {
		element := &elements[i]
		items, err := p.expand(active, at, element)
		switch {
		case err != nil:
			if err := p.tolerate(err); err != nil {
				return nil, err
			}
		case at.inList && element.kind == array:
			result = append(result, item{at: element.at, list: new(items)})
		default:
			result = append(result, items...)
		}
	}
	return result, nil
}

// expandScalar is the standard's value expansion.
func (p *Parser) expandScalar(active *activeContext, name string, v *value) (item, error) {
	l := &literal{value: v}
	if v.kind == text {
		l.language = active.language
	}
	if t := active.term(name); t != nil {
		switch {
		case v.kind == text && (t.Type == "@id" || t.Type == "@vocab"):
			id, err := p.iri(active, v.text, v.at, t.Type == "@vocab")
			return item{at: v.at, node: &node{id: &id}}, err
		case t.Type != "" && !strings.HasPrefix(t.Type, "@"):
			l.datatype, l.language = t.Type, ""
		case v.kind == text && t.Language != nil:
			l.language = *t.Language
		case t.HasLanguage:
			l.language = ""
		}
	}
	return item{at: v.at, literal: l}, nil
}

// iri expands a reference to a node, or with useVocab to a type.
func (p *Parser) iri(active *activeContext, reference string, at int, useVocab bool) (string, error) {
	reference, err := p.trim(reference, at)
	if err != nil {
		return "", err
	}
	iri := active.expandIRI(reference, useVocab, true)
	return iri, p.spell(iri, reference)
}

// trim takes away the spaces that a pasted IRI brings along.
func (p *Parser) trim(iri string, at int) (string, error) {
	trimmed := strings.TrimSpace(iri)
	// Nothing at all would mean the document itself.
	if len(trimmed) == len(iri) || trimmed == "" {
		return iri, nil
	}
	return trimmed, p.tolerate(faultAt(at, "the IRI %.80q is padded with spaces", iri))
}

// name expands a key.
func (p *Parser) name(active *activeContext, key string) (string, error) {
	name := active.expandName(key)
	return name, p.spell(name, key)
}

// keyword returns the keyword that a key is or stands for, else "".
func (a *activeContext) keyword(key string) string {
	if !looksLikeKeyword(key) {
		t := a.term(key)
		if t == nil || !looksLikeKeyword(t.ID) {
			return ""
		}
		return t.ID
	}
	return a.expandName(key)
}

func (a *activeContext) hasKeyword(v *value, keyword string) bool {
	return slices.ContainsFunc(v.children, func(entry value) bool { return a.keyword(entry.key) == keyword })
}

func (p *Parser) expandObject(active *activeContext, at place, v *value) ([]item, error) {
	scoping := active.term(at.property)
	if active.previous != nil && !at.inMap && !active.hasKeyword(v, "@value") &&
		(len(v.children) != 1 || !active.hasKeyword(v, "@id")) {
		active = active.previous
	}
	active, err := p.withScoped(active, scoping, mode{overrideProtected: true}, v.at)
	if err != nil {
		return nil, err
	}
	for i := range v.children {
		if entry := &v.children[i]; entry.key == "@context" {
			if active, err = p.withContext(active, entry); err != nil {
				return nil, err
			}
		}
	}
	o := objectBuilder{parser: p, at: v.at, node: &node{}, typeContext: active}
	if active, err = p.withTypeContexts(active, v); err != nil {
		return nil, err
	}
	if err := o.addEntries(active, at, v); err != nil {
		return nil, err
	}
	return o.finish()
}

// withTypeContexts applies the contexts of an object's types, in the order of their names.
func (p *Parser) withTypeContexts(active *activeContext, v *value) (*activeContext, error) {
	var names []string
	for i := range v.children {
		if active.keyword(v.children[i].key) != "@type" {
			continue
		}
		for _, name := range v.children[i].elements() {
			if t := active.term(name.text); name.kind == text && t != nil && t.scoped != nil {
				names = append(names, name.text)
			}
		}
	}
	slices.Sort(names)
	result := active
	for _, name := range names {
		var err error
		if result, err = p.withScoped(result, active.term(name), mode{local: true}, v.at); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// expandProperty expands the value of an entry whose key is no keyword.
func (p *Parser) expandProperty(active *activeContext, v *value) (items []item, err error) {
	t := active.term(v.key)
	switch {
	case t != nil && t.Type == "@json":
		items = []item{{at: v.at, literal: &literal{value: v, datatype: "@json"}}}
	case v.kind == object && t.has("@language"):
		items, err = expandLanguageMap(active, v)
	case v.kind == object && (t.has("@index") || t.has("@id") || t.has("@type")):
		items, err = p.expandMap(active, t, v)
	default:
		items, err = p.expand(active, place{property: v.key}, v)
	}
	if err != nil || items == nil {
		return nil, err
	}
	if t.has("@list") && (v.kind == array || len(items) != 1 || items[0].list == nil) {
		return []item{{at: v.at, list: new(items)}}, nil
	}
	if t.has("@graph") && !t.has("@id") && !t.has("@index") {
		for i := range items {
			items[i] = items[i].inGraph()
		}
	}
	return items, nil
}

func expandLanguageMap(active *activeContext, v *value) ([]item, error) {
	items := []item{}
	for i := range v.children {
		language := v.children[i].key
		if active.keyword(language) == "@none" {
			language = ""
		}
		for _, element := range v.children[i].elements() {
			switch element.kind {
			case null:
			case text:
				items = append(items, item{at: element.at, literal: &literal{value: &element, language: language}})
			default:
				return nil, faultAt(element.at, "invalid language map value: it must be a string")
			}
		}
	}
	return items, nil
}

// expandMap expands an object whose keys are the indexes, names or types of its values.
func (p *Parser) expandMap(active *activeContext, t *term, v *value) ([]item, error) {
	result := []item{}
	for i := range v.children {
		entry := &v.children[i]
		inner := active
		if t.has("@type") {
			if inner.previous != nil {
				inner = inner.previous
			}
			var err error
			if inner, err = p.withScoped(inner, inner.term(entry.key), mode{local: true}, entry.at); err != nil {
				return nil, err
			}
		}
		items, err := p.expandArray(inner, place{property: v.key, inMap: true}, entry.elements())
		if err != nil {
			return nil, err
		}
		for _, member := range items {
			if t.has("@graph") && !member.isGraph() {
				member = member.inGraph()
			}
			if err := p.tolerate(p.addMapKey(active, t, entry, member)); err != nil {
				return nil, err
			}
			result = append(result, member)
		}
	}
	return result, nil
}

// addMapKey gives a member of a map what its key says about it.
func (p *Parser) addMapKey(active *activeContext, t *term, entry *value, member item) error {
	if active.keyword(entry.key) == "@none" || t.has("@index") && t.Index == "" {
		return nil
	}
	n := member.node
	if n == nil {
		return faultAt(member.at, "invalid value object: only a node can take the key %.80q", entry.key)
	}
	if t.has("@index") {
		iri, err := p.name(active, t.Index)
		if err != nil {
			return err
		}
		index, err := p.expandScalar(active, t.Index, &value{kind: text, at: entry.at, text: entry.key})
		n.properties = append(n.properties, property{iri: iri, values: []item{index}})
		return err
	}
	iri, err := p.iri(active, entry.key, entry.at, t.has("@type"))
	if t.has("@type") {
		n.types = append(n.types, iri)
	} else if n.id == nil {
		n.id = &iri
	}
	return err
}
