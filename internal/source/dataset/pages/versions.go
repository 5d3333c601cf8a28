package pages

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

const shacl = "http://www.w3.org/ns/shacl#"

// path is a SHACL path, as the sequences of predicates that it stands for.
type path [][]string

// maxPathDepth also ends a path that contains itself.
const maxPathDepth = 4

func predicates(iris ...string) (p path) {
	for _, iri := range iris {
		p = append(p, []string{iri})
	}
	return p
}

// readPath takes a predicate, a sequence or alternatives. It returns nil for any other path.
func (g graph) readPath(node rdf.ID, depth int) (p path) {
	switch t := g.Term(node); {
	case depth > maxPathDepth:
	case g.has(node, shacl+"alternativePath"):
		for _, alternative := range g.list(g.of(node, shacl+"alternativePath")[0]) {
			p = append(p, g.readPath(alternative, depth+1)...)
		}
	case g.has(node, rdfFirst):
		p = path{nil}
		for _, step := range g.list(node) {
			var longer path
			for _, tail := range g.readPath(step, depth+1) {
				for _, head := range p {
					longer = append(longer, slices.Concat(head, tail))
				}
			}
			p = longer[:min(len(longer), 64)]
		}
	case t.Kind != rdf.KindBlank:
		p = predicates(strings.Clone(t.Value))
	}
	return p[:min(len(p), 64)]
}

// follow returns the values of the first alternative that has any.
func (g graph) follow(node rdf.ID, p path) []rdf.ID {
	for _, sequence := range p {
		nodes := []rdf.ID{node}
		for _, predicate := range sequence {
			nodes = g.values(nodes, predicate)
		}
		if len(nodes) > 0 {
			return nodes
		}
	}
	return nil
}

// stream is what a feed says about its versions. It may say so on one page only.
type stream struct {
	// paths are by the predicate that declares them.
	paths   map[string]path
	deleted []rdf.Term
}

const (
	versionOf        = ldes + "versionOfPath"
	versionTimestamp = ldes + "versionTimestampPath"
	timestamp        = ldes + "timestampPath"
	versionSequence  = ldes + "versionSequencePath"
	sequence         = ldes + "sequencePath"
	versionDelete    = ldes + "versionDeletePath"
	deleteObject     = ldes + "versionDeleteObject"
)

var declarations = []string{versionOf, versionTimestamp, timestamp, versionSequence, sequence, versionDelete}

// activityStream is how a member is read where its feed declares nothing.
var activityStream = stream{
	paths: map[string]path{
		versionOf:     predicates(as + "object"),
		timestamp:     predicates(as+"endTime", as+"updated", as+"published", as+"startTime"),
		versionDelete: predicates(rdfType),
	},
	deleted: []rdf.Term{rdf.IRI(as + "Delete"), rdf.IRI(as + "Remove")},
}

func (s *stream) learn(g graph, node rdf.ID) {
	for _, name := range declarations {
		for _, value := range g.of(node, name) {
			if s.paths[name] == nil {
				s.paths[name] = g.readPath(value, 0)
			}
		}
	}
	for _, value := range g.of(node, deleteObject) {
		if t := g.Term(value); !slices.Contains(s.deleted, t) {
			s.deleted = append(s.deleted, t.Clone())
		}
	}
}

// path returns the first of the named paths that the stream has.
func (s *stream) path(names ...string) path {
	for _, from := range []*stream{s, &activityStream} {
		for _, name := range names {
			if p := from.paths[name]; p != nil {
				return p
			}
		}
	}
	return nil
}

// version is a member, as far as it matters for choosing the newest.
type version struct {
	member   rdf.Term
	time     time.Time
	sequence float64
	// position is its place in a page's list.
	position int
	deletes  bool
}

// version returns the things that a member is a version of. There are none if it cannot be put in order.
func (s *stream) version(g graph, m member) (v version, things []rdf.ID) {
	v = version{member: g.Term(m.node), position: m.position}
	ordered := false
	for _, value := range g.follow(m.node, s.path(versionTimestamp, timestamp)) {
		if t, ok := parseTime(g.Term(value).Value); ok && (!ordered || t.After(v.time)) {
			v.time, ordered = t, true
		}
	}
	for _, value := range g.follow(m.node, s.path(versionSequence, sequence)) {
		if n, err := strconv.ParseFloat(g.Term(value).Value, 64); err == nil {
			v.sequence, ordered = n, true
		}
	}
	if !ordered {
		return v, nil
	}
	deleted := s.deleted
	if deleted == nil {
		deleted = activityStream.deleted
	}
	v.deletes = slices.ContainsFunc(g.follow(m.node, s.path(versionDelete)), func(value rdf.ID) bool { return slices.Contains(deleted, g.Term(value)) })
	return v, g.follow(m.node, s.path(versionOf))
}

// parseTime takes a time without a zone as UTC.
func parseTime(text string) (time.Time, bool) {
	text = strings.Replace(strings.TrimSpace(text), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04Z07:00", "2006-01-02", "2006-01-02Z07:00"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// compare breaks ties in a way that does not depend on the order in which pages were read. Of two members
// with one time, #10 is taken to follow #9.
func (v version) compare(w version) int {
	return cmp.Or(v.time.Compare(w.time), cmp.Compare(v.sequence, w.sequence), cmp.Compare(v.position, w.position),
		cmp.Compare(len(v.member.Value), len(w.member.Value)), strings.Compare(v.member.Value, w.member.Value))
}

// member is a node that a page lists.
type member struct {
	node, collection rdf.ID
	position         int
}

var membership = []string{tree + "member", as + "items", hydra + "member"}

func (g graph) members() (members []member) {
	for t := range g.with(membership...) {
		for i, node := range g.list(t.O) {
			members = append(members, member{node: node, collection: t.S, position: i})
		}
	}
	return members
}
