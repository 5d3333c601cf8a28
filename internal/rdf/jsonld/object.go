package jsonld

import (
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// objectBuilder gathers the entries of a JSON object. Only the whole tells a node from a value, list or set.
type objectBuilder struct {
	parser *Parser
	at     int
	node   *node
	// typeContext is the context before those of the object's types, in which the types are expanded.
	typeContext *activeContext

	keywords []string
	value    *value
	language string
	// typeArray is set if the types are written as an array, which a datatype may not be.
	typeArray bool
	// members are those of @list or @set.
	members []item
}

func (o *objectBuilder) has(keyword string) bool { return slices.Contains(o.keywords, keyword) }

func (o *objectBuilder) addEntries(active *activeContext, at place, v *value) error {
	var nests []*value
	for i := range v.children {
		entry := &v.children[i]
		name, err := o.parser.name(active, entry.key)
		switch {
		case err != nil, name == "@context":
		case looksLikeKeyword(name) && at.property == "@reverse":
			err = faultAt(entry.at, "invalid reverse property map: it cannot hold %s", name)
		case name == "@nest":
			nests = append(nests, entry)
		case looksLikeKeyword(name):
			err = o.addKeyword(active, at, name, entry)
		case strings.Contains(name, ":"):
			err = o.addProperty(active, name, entry)
		}
		if err := o.parser.tolerate(err); err != nil {
			return err
		}
	}
	for _, nest := range nests {
		if err := o.parser.tolerate(o.addNested(active, nest)); err != nil {
			return err
		}
	}
	return nil
}

func (o *objectBuilder) addNested(active *activeContext, v *value) error {
	active, err := o.parser.withScoped(active, active.term(v.key), mode{overrideProtected: true}, v.at)
	if err != nil {
		return err
	}
	for _, nested := range v.elements() {
		if nested.kind != object || active.hasKeyword(&nested, "@value") {
			return faultAt(nested.at, "invalid @nest value: it must be an object without @value")
		}
		if err := o.addEntries(active, place{property: v.key}, &nested); err != nil {
			return err
		}
	}
	return nil
}

func (o *objectBuilder) addProperty(active *activeContext, iri string, v *value) error {
	values, err := o.parser.expandProperty(active, v)
	if err != nil || values == nil {
		return err
	}
	t := active.term(v.key)
	return o.add(property{iri: iri, reverse: t != nil && t.Reverse, values: values})
}

func (o *objectBuilder) add(p property) error {
	if p.reverse {
		if err := requireNodes(p.values, "invalid reverse property value"); err != nil {
			return err
		}
	}
	o.node.properties = append(o.node.properties, p)
	return nil
}

func requireNodes(items []item, breach string) error {
	for _, i := range items {
		if i.node == nil {
			return faultAt(i.at, "%s: it must be a node, not a literal or a list", breach)
		}
	}
	return nil
}

func (o *objectBuilder) addKeyword(active *activeContext, at place, keyword string, v *value) error {
	repeated := o.has(keyword)
	if repeated && keyword != "@type" && keyword != "@included" {
		return faultAt(v.at, "colliding keywords: the object already has %s", keyword)
	}
	var err error
	switch keyword {
	case "@id":
		if v.kind != text {
			return faultAt(v.at, "invalid @id value: it must be a string")
		}
		o.node.id = new(string)
		*o.node.id, err = o.parser.iri(active, v.text, v.at, false)
	case "@type":
		err = o.addTypes(v)
	case "@value":
		o.value = v
	case "@language":
		if v.kind != text {
			return faultAt(v.at, "invalid language-tagged string: @language must be a string")
		}
		o.language = v.text
	case "@direction":
		if v.text != "ltr" && v.text != "rtl" {
			return faultAt(v.at, `invalid base direction: it must be "ltr" or "rtl"`)
		}
	case "@index":
		if v.kind != text {
			return faultAt(v.at, "invalid @index value: it must be a string")
		}
	case "@graph":
		o.node.graph, err = o.parser.expandArray(active, place{property: keyword}, v.elements())
	case "@list":
		o.members, err = o.parser.expandArray(active, place{property: at.property, inList: true}, v.elements())
	case "@set":
		o.members, err = o.parser.expand(active, place{property: at.property}, v)
	case "@included":
		err = o.addIncluded(active, v)
	case "@reverse":
		err = o.addReversed(active, v)
	default:
		return nil
	}
	if err == nil && !repeated {
		o.keywords = append(o.keywords, keyword)
	}
	return err
}

func (o *objectBuilder) addTypes(v *value) error {
	o.typeArray = o.typeArray || v.kind == array
	for _, name := range v.elements() {
		if name.kind != text {
			return faultAt(name.at, "invalid type value: it must be a string")
		}
		iri, err := o.parser.iri(o.typeContext, name.text, name.at, true)
		if err != nil {
			return err
		}
		o.node.types = append(o.node.types, iri)
	}
	return nil
}

func (o *objectBuilder) addIncluded(active *activeContext, v *value) error {
	items, err := o.parser.expand(active, place{property: "@included"}, v)
	if err != nil {
		return err
	}
	o.node.included = append(o.node.included, items...)
	return requireNodes(items, "invalid @included value")
}

func (o *objectBuilder) addReversed(active *activeContext, v *value) error {
	if v.kind != object {
		return faultAt(v.at, "invalid @reverse value: it must be an object")
	}
	// Without keywords, an object can only be one node.
	items, err := o.parser.expandObject(active, place{property: "@reverse"}, v)
	if err != nil {
		return err
	}
	for _, p := range items[0].node.properties {
		p.reverse = !p.reverse
		if err := o.parser.tolerate(o.add(p)); err != nil {
			return err
		}
	}
	return nil
}

// only reports whether the object has no entries but these.
func (o *objectBuilder) only(keywords ...string) bool {
	return len(o.node.properties) == 0 &&
		!slices.ContainsFunc(o.keywords, func(k string) bool { return !slices.Contains(keywords, k) })
}

func (o *objectBuilder) finish() ([]item, error) {
	switch {
	case o.value != nil:
		return o.finishValue()
	case o.has("@list") && o.only("@list", "@index"):
		return []item{{at: o.at, list: new(o.members)}}, nil
	case o.has("@set") && o.only("@set", "@index"):
		return o.members, nil
	case o.has("@list"), o.has("@set"):
		return nil, faultAt(o.at, "invalid set or list object: only @index may stand beside @list or @set")
	case o.has("@language") && o.only("@language"):
		return nil, nil
	}
	return []item{{at: o.at, node: o.node}}, nil
}

func (o *objectBuilder) finishValue() ([]item, error) {
	l := &literal{value: o.value, language: o.language}
	if len(o.node.types) == 1 && !o.typeArray {
		l.datatype = o.node.types[0]
	}
	switch {
	case !o.only("@value", "@type", "@index") && !o.only("@value", "@language", "@direction", "@index"):
		return nil, faultAt(o.at, "invalid value object: beside @value it may have a type or a language, and no more")
	case l.datatype == "@json":
	case o.value.kind == null:
		return nil, nil
	case !o.value.scalar():
		return nil, faultAt(o.value.at, "invalid value object value: it must be a string, number or boolean")
	case o.has("@language") && o.value.kind != text:
		return nil, faultAt(o.value.at, "invalid language-tagged value: it must be a string")
	case o.has("@type") && (!rdf.IsAbsolute(l.datatype) || rdf.IRIFault(l.datatype) != ""):
		return nil, faultAt(o.at, "invalid typed value: its @type must be one IRI")
	}
	return []item{{at: o.at, literal: l}}, nil
}
