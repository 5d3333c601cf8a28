package jsonld

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/nautilod/swget/internal/rdf"
)

// activeContext is what the contexts in force at one place add up to.
type activeContext struct {
	terms     *layer
	protected int
	base      string
	vocab     *string
	language  string
	// previous comes back into force in nested nodes, after a context that does not propagate.
	previous *activeContext
	// derived remembers what scoped contexts made of this one, since a document repeats them for each node.
	derived map[derivation]*activeContext
}

// layer holds the terms of one context, over those before it. Nothing is copied to add one.
type layer struct {
	terms map[string]*term
	below *layer
	depth int
}

type derivation struct {
	term *term
	mode mode
}

// mode says how a context is applied.
type mode struct {
	overrideProtected bool
	// local stops the context at nested nodes.
	local bool
	// trial is set when a scoped context is only being checked.
	trial bool
}

// term returns the definition of a name, or nil.
func (a *activeContext) term(name string) *term {
	for l := a.terms; l != nil; l = l.below {
		if t, ok := l.terms[name]; ok {
			return t
		}
	}
	return nil
}

// expandName expands a key: an IRI, a blank node, a keyword, or "" for a name that means nothing.
func (a *activeContext) expandName(name string) string { return a.expandIRI(name, true, false) }

// expandIRI is the standard's IRI expansion, against the vocabulary, the base or both.
func (a *activeContext) expandIRI(name string, useVocab, useBase bool) string {
	if looksLikeKeyword(name) {
		if ld.IsKeyword(name) {
			return name
		}
		return ""
	}
	if t := a.term(name); t != nil && (useVocab || looksLikeKeyword(t.ID)) {
		return t.ID
	}
	if prefix, suffix, ok := strings.Cut(name, ":"); ok && prefix != "" {
		if prefix == "_" || strings.HasPrefix(suffix, "//") {
			return name
		}
		if t := a.term(prefix); t != nil && t.ID != "" && t.Prefix != nil && *t.Prefix {
			return t.ID + suffix
		}
		if rdf.IsAbsolute(name) {
			return name
		}
	}
	switch {
	case useVocab && a.vocab != nil:
		return *a.vocab + name
	case useBase:
		return rdf.Resolve(a.base, name)
	}
	return name
}

func looksLikeKeyword(name string) bool {
	return len(name) > 1 && name[0] == '@' &&
		!strings.ContainsFunc(name[1:], func(r rune) bool { return r|0x20 < 'a' || r|0x20 > 'z' })
}

// localContext is the value of an @context entry. It is never nil.
type localContext []contextItem

// contextItem is a URL, a map of definitions, or with neither a null.
type contextItem struct {
	url         string
	definitions *definitions
}

// prepare reads the value of an @context entry in the document at source.
func prepare(context any, source string) (localContext, error) {
	local := localContext{}
	for _, item := range ld.Arrayify(context) {
		switch item := item.(type) {
		case nil:
			local = append(local, contextItem{})
		case string:
			url := rdf.DocumentURL(rdf.Resolve(source, item))
			if !rdf.IsAbsolute(url) {
				return nil, invalid("loading remote context failed: %.80q is relative, and there is no base", item)
			}
			local = append(local, contextItem{url: url})
		case map[string]any:
			local = append(local, contextItem{definitions: &definitions{entries: item, source: source}})
		default:
			return nil, invalid("invalid local context: it must be a URL, an object or null")
		}
	}
	return local, nil
}

// invalid returns a fault in a context. Its place is set where the document uses that context.
func invalid(format string, args ...any) error { return faultAt(0, format, args...) }

func placed(err error, at int) error {
	if f, ok := errors.AsType[*fault](err); ok {
		return &fault{at: at, message: f.message}
	}
	return err
}

// withContext applies an @context entry of the document.
func (p *Parser) withContext(active *activeContext, v *value) (*activeContext, error) {
	p.contextAt = v.at
	if err := p.trimAll(v); err != nil {
		return nil, err
	}
	local, err := prepare(v.generic(), p.options.Base)
	if err == nil {
		active, err = p.apply(active, local, mode{}, nil)
	}
	return active, placed(err, v.at)
}

// trimAll trims the IRIs in a context.
func (p *Parser) trimAll(v *value) (err error) {
	if v.kind == text && rdf.IsAbsolute(strings.Trim(v.text, space)) {
		v.text, err = p.trim(v.text, v.at)
	}
	for i := 0; i < len(v.children) && err == nil; i++ {
		err = p.trimAll(&v.children[i])
	}
	return err
}

// withScoped applies the context that belongs to t, if there is one.
func (p *Parser) withScoped(active *activeContext, t *term, m mode, at int) (*activeContext, error) {
	if t == nil || t.scoped == nil {
		return active, nil
	}
	key := derivation{t, m}
	if result := active.derived[key]; result != nil {
		return result, nil
	}
	p.contextAt = at
	result, err := p.apply(active, t.scoped, m, nil)
	if err != nil {
		return nil, placed(err, at)
	}
	if active.derived == nil {
		active.derived = map[derivation]*activeContext{}
	}
	active.derived[key] = result
	return result, nil
}

// apply is the standard's context processing. via lists the remote contexts that led here.
func (p *Parser) apply(active *activeContext, local localContext, m mode, via []string) (*activeContext, error) {
	result := new(*active)
	result.derived = nil
	if len(local) > 0 && local[0].definitions != nil {
		if propagate, ok := local[0].definitions.entries["@propagate"].(bool); ok {
			m.local = !propagate
		}
	}
	if m.local && result.previous == nil {
		result.previous = active
	}
	others := len(local) - 1
	for _, item := range local {
		err := p.spend(definitionCost)
		switch {
		case err != nil:
		case item.definitions != nil:
			err = p.define(result, item.definitions, m, via)
		case item.url != "":
			var applied *activeContext
			if applied, err = p.applyRemote(result, item.url, m, via); err == nil {
				result = applied
			} else if others > 0 || result.terms != nil || result.vocab != nil {
				others, err = others-1, p.doWithout(err)
			}
		case result.protected > 0 && !m.overrideProtected:
			err = invalid("invalid context nullification: null cannot clear protected terms")
		case m.local:
			result = &activeContext{base: p.options.Base, previous: result.previous}
		default:
			result = &activeContext{base: p.options.Base}
		}
		if err != nil {
			return nil, err
		}
	}
	return result, nil
}

// doWithout turns the lack of one context among several into a warning, unless parsing is strict.
func (p *Parser) doWithout(err error) error {
	gone, ok := errors.AsType[*ContextError](err)
	if !ok || p.options.Strict {
		return err
	}
	if p.gone == nil || p.gone.URL != gone.URL {
		p.warn(faultAt(p.contextAt, "read without the %v", gone))
	}
	p.gone = gone
	return nil
}

func (p *Parser) applyRemote(active *activeContext, url string, m mode, via []string) (*activeContext, error) {
	if slices.Contains(via, url) {
		if m.trial {
			return active, nil
		}
		return nil, invalid("recursive context inclusion: %s includes itself", url)
	}
	local, err := p.remote(url)
	if err != nil {
		return nil, err
	}
	m.local = false
	return p.apply(active, local, m, append(slices.Clip(via), url))
}

// define applies one map of definitions to a, in place.
func (p *Parser) define(a *activeContext, d *definitions, m mode, via []string) error {
	d, err := p.withImport(d)
	if err != nil {
		return err
	}
	if err := a.configure(d.entries, len(via) > 0); err != nil {
		return err
	}
	// These two can grow with each context, without end.
	if err := p.spend(len(a.base) + len(a.vocabulary())); err != nil {
		return err
	}
	set, err := p.terms(a, d, m)
	if err != nil || len(set.terms) == 0 {
		return err
	}
	a.protected += set.protected
	top := &layer{terms: set.terms, below: a.terms, depth: 1}
	if a.terms != nil {
		top.depth += a.terms.depth
	}
	if a.terms = top; top.depth > maxDepth {
		return &rdf.LimitError{Limit: "JSON-LD contexts in force", Max: maxDepth}
	}
	// Finding faults in scoped contexts that go unused can take more fetches, which only strictness is worth.
	if p.options.Strict {
		for _, t := range set.scoping {
			if _, err := p.apply(a, t.scoped, mode{overrideProtected: true, trial: true}, via); err != nil {
				return invalidScoped(err)
			}
		}
	}
	return nil
}

func invalidScoped(err error) error {
	if f, ok := errors.AsType[*fault](err); ok {
		return invalid("invalid scoped context: %s", f.message)
	}
	return err
}

func (a *activeContext) vocabulary() string {
	if a.vocab == nil {
		return ""
	}
	return *a.vocab
}

// withImport returns d laid over the context that its @import names.
func (p *Parser) withImport(d *definitions) (*definitions, error) {
	reference, present := d.entries["@import"]
	if !present {
		return d, nil
	}
	url, ok := reference.(string)
	if !ok {
		return nil, invalid("invalid @import value: it must be a URL")
	}
	imported, err := p.remote(rdf.DocumentURL(rdf.Resolve(d.source, url)))
	if err != nil {
		return nil, err
	}
	if len(imported) != 1 || imported[0].definitions == nil {
		return nil, invalid("invalid remote context: %s must be one object to be imported", url)
	}
	entries := maps.Clone(imported[0].definitions.entries)
	if _, present := entries["@import"]; present {
		return nil, invalid("invalid context entry: the imported %s has an @import of its own", url)
	}
	maps.Copy(entries, d.entries)
	return &definitions{entries: entries, source: d.source}, nil
}

// configure applies the entries of a context that are not terms.
func (a *activeContext) configure(entries map[string]any, remote bool) error {
	if base, present := entries["@base"]; present && !remote {
		iri, isText := base.(string)
		if isText {
			iri = rdf.Resolve(a.base, iri)
		}
		if base != nil && !rdf.IsAbsolute(iri) {
			return invalid("invalid base IRI: @base must be null or resolve to an absolute IRI")
		}
		a.base = iri
	}
	if vocab, present := entries["@vocab"]; present {
		switch vocab := vocab.(type) {
		case nil:
			a.vocab = nil
		case string:
			a.vocab = new(a.expandIRI(vocab, true, true))
		default:
			return invalid("invalid vocab mapping: @vocab must be a string or null")
		}
	}
	if language, present := entries["@language"]; present {
		tag, isText := language.(string)
		if language != nil && !isText {
			return invalid("invalid default language: @language must be a string or null")
		}
		a.language = tag
	}
	return nil
}
