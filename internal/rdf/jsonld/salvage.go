package jsonld

import (
	"errors"
	"maps"
	"slices"

	"github.com/piprate/json-gold/ld"
)

// salvage defines the sound terms of a context object that json-gold refused whole. A faulty term, and
// any that is defined through one, comes to mean nothing: left out, it would fall back on the vocabulary
// and give triples that the author did not write.
func (p *Parser) salvage(s *survey, names []string) (map[string]*ld.TermDefinition, error) {
	sound := maps.Clone(s.entries)
	for _, name := range names {
		own, outside := map[string]any{}, map[string]*term{}
		s.gather(name, own, outside)
		if err := p.spend((definitionCost + s.sizes[name]) * (len(own) + len(outside))); err != nil {
			return nil, err
		}
		_, err := createDefinitions(own, slices.Sorted(maps.Keys(own)), s.active.vocab, outside)
		f, faulty := errors.AsType[*fault](err)
		if !faulty {
			continue
		}
		p.warn(faultAt(p.contextAt, "the context's entry %.80q is ignored: %s", name, f.message))
		if sound[name] = nil; name == "" || looksLikeKeyword(name) {
			delete(sound, name)
		}
	}
	return createDefinitions(sound, slices.Sorted(maps.Keys(sound)), s.active.vocab, s.outside)
}

// gather collects a name's entry, and the entries and earlier terms that it is defined through.
func (s *survey) gather(name string, own map[string]any, outside map[string]*term) {
	entry, isOwn := s.entries[name]
	if !isOwn {
		outside[name] = s.outside[name]
	} else if _, seen := own[name]; !seen {
		own[name] = entry
		for _, iri := range references(name, entry) {
			if !looksLikeKeyword(iri) {
				s.gather(iri, own, outside)
				s.gather(prefixOf(iri), own, outside)
			}
		}
	}
}
