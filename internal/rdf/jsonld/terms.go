package jsonld

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/piprate/json-gold/ld"

	"github.com/nautilod/swget/internal/rdf"
)

// definitionCost is what a term or a context counts against a document's allowance, beside its text.
const definitionCost = 256

// term is a term's definition. Its ID is "" if the context maps it to null.
type term struct {
	ld.TermDefinition
	scoped localContext
}

func (t *term) has(container string) bool { return t != nil && slices.Contains(t.Container, container) }

// definitions is one object of a context. Those of a remote context are shared between documents.
type definitions struct {
	entries map[string]any
	// source is the URL of the document that holds them.
	source string
	// standalone is the outcome of the last processing in which earlier contexts played no part.
	standalone atomic.Pointer[termSet]
}

// termSet is the outcome of processing definitions. It never changes.
type termSet struct {
	terms map[string]*term
	// scoping lists the terms that have a context.
	scoping []*term
	// protected is the change in the number of protected terms.
	protected int
	// vocab and outside are all that the outcome took from earlier contexts: the vocabulary, and the
	// meaning, if any, of the names that it uses without defining them.
	vocab   *string
	outside []string
}

// terms processes d on top of a. A context as large as schema.org's is processed once for all documents.
func (p *Parser) terms(a *activeContext, d *definitions, m mode) (*termSet, error) {
	if set := d.standalone.Load(); set != nil {
		if a.terms != nil {
			if err := p.spend(len(set.outside) * a.terms.depth); err != nil {
				return nil, err
			}
		}
		if set.independentOf(a) {
			return set, nil
		}
	}
	// The definitions of an inner context are dropped with its node, so only the largest counts.
	cost := 4 * definitionCost * len(d.entries)
	s := survey{active: a, entries: d.entries, sizes: map[string]int{}, outside: map[string]*term{}}
	names := slices.Sorted(maps.Keys(d.entries))
	for _, name := range names {
		size, err := s.size(name, 0)
		if err == nil {
			err = p.spend(definitionCost + size)
		}
		if cost += size; err == nil && cost > p.largestContext {
			err, p.largestContext = p.keep(cost-p.largestContext), cost
		}
		if err != nil {
			return nil, err
		}
	}
	defined, err := createDefinitions(d.entries, names, a.vocab, s.outside)
	_, faulty := errors.AsType[*fault](err)
	if faulty && !p.options.Strict {
		defined, err = p.salvage(&s, names)
	}
	if err != nil {
		return nil, err
	}
	set := &termSet{terms: make(map[string]*term, len(names)), vocab: a.vocab, outside: slices.Collect(maps.Keys(s.outside))}
	for _, name := range names {
		if definition := defined[name]; definition != nil {
			if err := set.add(name, &term{TermDefinition: *definition}, a.term(name), m, d.source); err != nil {
				return nil, err
			}
		}
	}
	// What was salvaged is not shared: the next document needs the warnings too, or is read strictly.
	if !faulty && set.independentOf(a) {
		d.standalone.Store(set)
	}
	return set, nil
}

func (set *termSet) independentOf(a *activeContext) bool {
	if a.protected > 0 || (set.vocab == nil) != (a.vocab == nil) || a.vocab != nil && *set.vocab != *a.vocab {
		return false
	}
	return a.terms == nil || !slices.ContainsFunc(set.outside, func(name string) bool { return a.term(name) != nil })
}

func (set *termSet) add(name string, t, old *term, m mode, source string) error {
	// Containers are a set, and must compare equal in any order.
	slices.Sort(t.Container)
	if old != nil && old.Protected {
		if !m.overrideProtected {
			t.Protected = true
			if !ld.DeepCompareTermDef(&old.TermDefinition, &t.TermDefinition, true) {
				return invalid("protected term redefinition: %.80q", name)
			}
			return nil
		}
		set.protected--
	}
	if t.Protected {
		set.protected++
	}
	if t.HasContext {
		var err error
		if t.scoped, err = prepare(t.Context, source); err != nil {
			return invalidScoped(err)
		}
		set.scoping = append(set.scoping, t)
	}
	set.terms[name] = t
	return nil
}

// survey finds out, before json-gold sees a context, which earlier terms it needs and how long its IRIs
// can get: a term may be a prefix for the next, and so on.
type survey struct {
	active  *activeContext
	entries map[string]any
	sizes   map[string]int
	outside map[string]*term
}

// size returns a bound on the length of the IRIs that a name stands for.
func (s *survey) size(name string, depth int) (int, error) {
	entry, own := s.entries[name]
	if !own {
		t := s.active.term(name)
		if s.outside[name] = t; t == nil {
			return 0, nil
		}
		return len(t.ID), nil
	}
	if size, seen := s.sizes[name]; seen {
		return size, nil
	}
	if depth > maxDepth {
		return 0, &rdf.LimitError{Limit: "JSON-LD terms defined through one another", Max: maxDepth}
	}
	s.sizes[name] = 0
	size := 0
	for _, iri := range references(name, entry) {
		for _, used := range []string{iri, prefixOf(iri)} {
			stem, err := s.size(used, depth+1)
			if err != nil {
				return 0, err
			}
			size = max(size, len(iri)+max(stem, len(s.active.vocabulary())))
		}
	}
	s.sizes[name] = size
	return size, nil
}

// references returns the texts of a definition that may be other terms, or begin with one.
func references(name string, entry any) []string {
	expanded, _ := entry.(map[string]any)
	texts := []string{name}
	for _, reference := range []any{entry, expanded["@id"], expanded["@reverse"], expanded["@type"]} {
		if text, isText := reference.(string); isText {
			texts = append(texts, text)
		}
	}
	return texts
}

func prefixOf(iri string) string {
	prefix, _, _ := strings.Cut(iri, ":")
	return prefix
}

// createDefinitions has json-gold check and expand the terms of one context object. It gets no URL to
// follow, and only those earlier terms that the object uses, since it copies them all.
func createDefinitions(entries map[string]any, names []string, vocab *string, outside map[string]*term) (defined map[string]*ld.TermDefinition, err error) {
	start := ld.NewContext(nil, &ld.JsonLdOptions{ProcessingMode: ld.JsonLd_1_1})
	start.Values.Vocab = vocab
	for name, t := range outside {
		if t != nil {
			start.TermDefinitions[name] = &t.TermDefinition
		}
	}
	handed := make(map[string]any, len(entries))
	for _, name := range names {
		entry := entries[name]
		expanded, isObject := entry.(map[string]any)
		id, hasID := expanded["@id"]
		reverse, _ := expanded["@reverse"].(string)
		switch {
		case name == "@base", name == "@vocab", name == "@language", name == "@import":
			// Already applied.
		case name == "@direction", name == "@propagate", name == "@protected", name == "@version":
			handed[name] = entry
		case name == "":
			return nil, invalid("invalid term definition: a term cannot be empty")
		case ld.IsKeyword(name) && (name != "@type" || len(expanded) == 0):
			return nil, invalid("keyword redefinition: %s", name)
		case looksLikeKeyword(reverse) && !ld.IsKeyword(reverse):
			// Reserved for later versions, and to be ignored.
		case entry == nil, isObject && hasID && id == nil:
			// json-gold would forget that such a term is protected.
			protected, stated := expanded["@protected"].(bool)
			start.TermDefinitions[name] = &ld.TermDefinition{Protected: protected || !stated && entries["@protected"] == true}
		default:
			handed[name] = entry
		}
	}

	// json-gold asserts the types of some values without checking them.
	defer func() {
		if cause := recover(); cause != nil {
			defined, err = nil, invalid("invalid term definition: a keyword has a value of the wrong type (%v)", cause)
		}
	}()
	result, err := start.Parse(handed)
	if refusal, ok := errors.AsType[*ld.JsonLdError](err); ok {
		return nil, invalid("%.300s", refusal.Error())
	} else if err != nil {
		return nil, err
	}
	return result.TermDefinitions, nil
}
