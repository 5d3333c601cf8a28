package pages

import (
	"errors"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

// ErrNoVersions says that Latest has yielded everything.
var ErrNoVersions = errors.New("--latest finds no versions: no member has both a thing that it is a version of " +
	"(by ldes:versionOfPath or as:object) and a time")

// Latest yields the triples of a feed without the members that a newer one replaces, and without any of a
// deleted thing. It goes through the pages four times, and holds one of them and a little for each thing.
func Latest(each func(visit func(Content) error) error, yield func(rdf.Triple) error) error {
	f := feed{streams: map[rdf.Term]*stream{}, newest: map[rdf.Term]version{}, wanted: map[string]bool{}}
	emit := func(c Content) error {
		for _, t := range f.sift(c).kept() {
			if err := yield(rdf.Triple{Subject: c.Graph.Term(t.S), Predicate: c.Graph.Term(t.P), Object: c.Graph.Term(t.O)}); err != nil {
				return err
			}
		}
		return nil
	}
	for _, pass := range []func(Content) error{f.findStreams, f.findNewest, f.findWanted, emit} {
		if err := each(pass); err != nil {
			return err
		}
	}
	if len(f.newest) == 0 {
		return ErrNoVersions
	}
	return nil
}

type feed struct {
	streams map[rdf.Term]*stream
	// newest is by thing.
	newest map[rdf.Term]version
	// wanted are the IRIs that kept data names on a page that does not describe them.
	wanted map[string]bool
}

func (f *feed) findStreams(c Content) error {
	g := graph{c.Graph}
	for _, node := range g.subjects(append([]string{deleteObject}, declarations...)...) {
		name := g.Term(node).Clone()
		if f.streams[name] == nil {
			f.streams[name] = &stream{paths: map[string]path{}}
		}
		f.streams[name].learn(g, node)
	}
	return nil
}

// stream allows for pages that spell their only stream in more than one way, as <#stream> does.
func (f *feed) stream(collection rdf.Term) *stream {
	if s := f.streams[collection]; s != nil {
		return s
	}
	if len(f.streams) == 1 {
		for _, s := range f.streams {
			return s
		}
	}
	return &activityStream
}

func (f *feed) findNewest(c Content) error {
	g := graph{c.Graph}
	for _, m := range g.members() {
		v, things := f.stream(g.Term(m.collection)).version(g, m)
		for _, thing := range things {
			if best, ok := f.newest[g.Term(thing)]; !ok || v.compare(best) > 0 {
				v.member = v.member.Clone()
				f.newest[g.Term(thing).Clone()] = v
			}
		}
	}
	return nil
}

func (f *feed) findWanted(c Content) error {
	s := f.sift(c)
	for _, t := range s.kept() {
		if object := c.Graph.Term(t.O); object.Kind == rdf.KindIRI && len(s.owned[t.O]) == 0 && !f.wanted[object.Value] {
			f.wanted[object.Clone().Value] = true
		}
	}
	return nil
}

// sieve divides one page into what stays and what goes.
type sieve struct {
	graph
	// stale has every member, and is true for those that go.
	stale map[rdf.ID]bool
	// owned are the triples that stand or fall with a node: those in its graph, else those about it.
	owned   map[rdf.ID][]rdf.IDTriple
	dropped map[rdf.ID]bool
}

// sift drops each stale member, and whatever the page describes only for the sake of such members.
func (f *feed) sift(c Content) *sieve {
	g := graph{c.Graph}
	s := &sieve{graph: g, stale: map[rdf.ID]bool{}, owned: map[rdf.ID][]rdf.IDTriple{}}
	var stale []rdf.ID
	collections := map[rdf.ID]bool{}
	for _, m := range g.members() {
		_, things := f.stream(g.Term(m.collection)).version(g, m)
		s.stale[m.node] = len(things) > 0 && !slices.ContainsFunc(things, func(thing rdf.ID) bool {
			best := f.newest[g.Term(thing)]
			return best.member == g.Term(m.node) && !best.deletes
		})
		if collections[m.collection] = true; s.stale[m.node] {
			stale = append(stale, m.node)
		}
	}
	s.findOwners(c.graphs())
	s.dropped = s.reach(stale, collections)
	var roots []rdf.ID
	for node := range s.owned {
		if t := g.Term(node); !s.dropped[node] || !s.stale[node] && t.Kind == rdf.KindIRI && f.wanted[t.Value] {
			roots = append(roots, node)
		}
	}
	for node := range s.reach(roots, nil) {
		delete(s.dropped, node)
	}
	return s
}

func (s *sieve) findOwners(graphs map[rdf.Term][]rdf.IDTriple) {
	for name, triples := range graphs {
		// A graph may be a member, or the payload that a member points to. Others merely wrap the page.
		owner := s.ID(name)
		if _, isMember := s.stale[owner]; !isMember && (owner == 0 || !s.isPayload(owner)) {
			owner = 0
		}
		for _, t := range triples {
			if owner != 0 {
				s.owned[owner] = append(s.owned[owner], t)
			} else {
				s.owned[t.S] = append(s.owned[t.S], t)
			}
		}
	}
}

func (s *sieve) isPayload(node rdf.ID) bool {
	for t := range s.Match(0, 0, node) {
		if _, isMember := s.stale[t.S]; isMember && !s.has(node, membership...) {
			return true
		}
	}
	return false
}

// reach returns the nodes and all that their triples lead to, short of other members and of the nodes in stop.
func (s *sieve) reach(nodes []rdf.ID, stop map[rdf.ID]bool) map[rdf.ID]bool {
	reached := make(map[rdf.ID]bool, len(nodes))
	for _, node := range nodes {
		reached[node] = true
	}
	for i := 0; i < len(nodes); i++ {
		for _, t := range s.owned[nodes[i]] {
			if _, isMember := s.stale[t.O]; !isMember && !stop[t.O] && !reached[t.O] && len(s.owned[t.O]) > 0 {
				reached[t.O] = true
				nodes = append(nodes, t.O)
			}
		}
	}
	return reached
}

// kept returns the triples that stay, in the graph's order. A list keeps the cell of a stale member, empty.
func (s *sieve) kept() (kept []rdf.IDTriple) {
	stays := make(map[rdf.IDTriple]bool, s.Len())
	for owner, triples := range s.owned {
		if !s.dropped[owner] {
			for _, t := range triples {
				stays[t] = true
			}
		}
	}
	for _, t := range s.All() {
		if !stays[t] {
			continue
		}
		if predicate := s.Term(t.P).Value; !s.stale[t.O] || predicate != rdfFirst && !slices.Contains(membership, predicate) {
			kept = append(kept, t)
		}
	}
	return kept
}
