package harvest

import (
	"cmp"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/content"
)

const (
	// commonFeature is how many blank nodes may share a feature before it says nothing about which is which.
	commonFeature = 32
	// maxDepth keeps a list of millions from overflowing the stack.
	maxDepth = 10_000
)

// relabel returns a label for each blank node of before: that of its counterpart in after, or else one
// that after does not have.
//
// Labels count a document's blank nodes from its top, so one more shifts all the later ones. Any
// one-to-one pairing gives a true diff, and a good one gives a short diff. This pairs nodes with equal
// content first, and then similar ones, each time from the IRIs that they hang on downwards.
func relabel(before, after *rdf.Graph) map[string]string {
	before, after = content.Unfolded(before), content.Unfolded(after)
	m := &matching{old: newVersion(before), new: newVersion(after)}
	if len(m.old.blanks) > 0 && len(m.new.blanks) > 0 {
		m.match()
	}
	labels := make(map[string]string, len(m.old.blanks))
	for _, id := range m.old.blanks {
		label := before.Term(id).Value
		if partner := m.old.partner[id]; partner != 0 {
			labels[label] = after.Term(partner).Value
		} else if after.ID(rdf.Blank(label)) != 0 {
			labels[label] = label + "-old"
		} else {
			labels[label] = label
		}
	}
	return labels
}

// version is one side of a matching.
type version struct {
	*rdf.Graph
	blanks  []rdf.ID
	partner map[rdf.ID]rdf.ID
	digests map[rdf.ID]uint64
	depth   int
}

func newVersion(g *rdf.Graph) *version {
	v := &version{Graph: g, partner: map[rdf.ID]rdf.ID{}, digests: map[rdf.ID]uint64{}}
	for id := rdf.ID(1); int(id) <= g.Terms(); id++ {
		if v.isBlank(id) {
			v.blanks = append(v.blanks, id)
		}
	}
	return v
}

func (v *version) isBlank(id rdf.ID) bool { return v.Term(id).Kind == rdf.KindBlank }

// digest sums up a term: a blank node by all that it leads to, whatever the labels and the order.
func (v *version) digest(id rdf.ID) uint64 {
	sum, known := v.digests[id]
	if known || v.depth == maxDepth {
		return sum
	}
	if v.isBlank(id) {
		// A cycle finds this zero, and ends there.
		v.digests[id] = 0
		v.depth++
		for t := range v.Match(id, 0, 0) {
			sum += mix(v.digest(t.P), v.digest(t.O))
		}
		v.depth--
	} else {
		hash := fnv.New64a()
		_, _ = hash.Write(v.Term(id).Append(nil)) // A hash never fails.
		sum = hash.Sum64()
	}
	v.digests[id] = sum
	return sum
}

func mix(a, b uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	x := (a*odd ^ b) * odd
	return (x ^ x>>32) * odd
}

// features has a number for each triple about a node.
func (v *version) features(id rdf.ID) (features []uint64) {
	for t := range v.Match(id, 0, 0) {
		features = append(features, mix(v.digest(t.P), v.digest(t.O)))
	}
	return features
}

// free returns those of the nodes that are blank and not yet paired.
func (v *version) free(ids []rdf.ID) []rdf.ID {
	return slices.DeleteFunc(slices.Clone(ids), func(id rdf.ID) bool { return v.partner[id] != 0 || !v.isBlank(id) })
}

func (v *version) byDigest(ids []rdf.ID) map[uint64][]rdf.ID {
	groups := map[uint64][]rdf.ID{}
	for _, id := range v.free(ids) {
		groups[v.digest(id)] = append(groups[v.digest(id)], id)
	}
	return groups
}

// roots returns the blank nodes that nothing points to.
func (v *version) roots() []rdf.ID {
	return slices.DeleteFunc(slices.Clone(v.blanks), func(id rdf.ID) bool { return v.Count(0, 0, id) > 0 })
}

// children returns the free blank objects of a subject, by the digest of the predicate.
func (v *version) children(subject rdf.ID) map[uint64][]rdf.ID {
	children := map[uint64][]rdf.ID{}
	for t := range v.Match(subject, 0, 0) {
		if v.isBlank(t.O) && v.partner[t.O] == 0 {
			children[v.digest(t.P)] = append(children[v.digest(t.P)], t.O)
		}
	}
	return children
}

type matching struct {
	old, new *version
	// same lists the nodes known to be the same, as old and new IDs: IRIs, and the blank nodes paired so far.
	same [][2]rdf.ID
}

func (m *matching) match() {
	for id := rdf.ID(1); int(id) <= m.old.Terms(); id++ {
		if term := m.old.Term(id); term.Kind == rdf.KindIRI && m.new.ID(term) != 0 {
			m.same = append(m.same, [2]rdf.ID{id, m.new.ID(term)})
		}
	}
	oldRoots, newRoots := m.old.roots(), m.new.roots()
	m.pairEqual(oldRoots, newRoots)
	done := m.descend(0, m.pairEqual)
	m.pairMoved()
	m.descend(done, m.pairEqual)

	m.pairSimilar(oldRoots, newRoots)
	done = m.descend(0, m.pairSiblings)
	// What is left hangs on a cycle, or on something new.
	m.pairSimilar(m.old.blanks, m.new.blanks)
	m.descend(done, m.pairSiblings)
}

// descend pairs the children of same[from:], and theirs in turn. It returns where it ended.
func (m *matching) descend(from int, pair func(older, newer []rdf.ID)) int {
	for ; from < len(m.same); from++ {
		if older := m.old.children(m.same[from][0]); len(older) > 0 {
			newer := m.new.children(m.same[from][1])
			for _, predicate := range slices.Sorted(maps.Keys(older)) {
				pair(older[predicate], newer[predicate])
			}
		}
	}
	return from
}

func (m *matching) join(older, newer rdf.ID) {
	if m.old.partner[older] == 0 && m.new.partner[newer] == 0 {
		m.old.partner[older], m.new.partner[newer] = newer, older
		m.same = append(m.same, [2]rdf.ID{older, newer})
	}
}

func (m *matching) pairEqual(older, newer []rdf.ID) {
	groups := m.new.byDigest(newer)
	for _, id := range m.old.free(older) {
		if digest := m.old.digest(id); len(groups[digest]) > 0 {
			m.join(id, groups[digest][0])
			groups[digest] = groups[digest][1:]
		}
	}
}

// pairMoved pairs the nodes whose content is unique, wherever they hang: the tail of a list that grew, say.
func (m *matching) pairMoved() {
	older, newer := m.old.byDigest(m.old.blanks), m.new.byDigest(m.new.blanks)
	for _, id := range m.old.free(m.old.blanks) {
		if digest := m.old.digest(id); len(older[digest]) == 1 && len(newer[digest]) == 1 {
			m.join(id, newer[digest][0])
		}
	}
}

// pairSimilar pairs the nodes that have the most triples in common.
func (m *matching) pairSimilar(older, newer []rdf.ID) {
	m.pairEqual(older, newer)
	having := map[uint64][]rdf.ID{}
	for _, id := range m.new.free(newer) {
		for _, feature := range m.new.features(id) {
			having[feature] = append(having[feature], id)
		}
	}
	shared := map[[2]rdf.ID]int{}
	for _, id := range m.old.free(older) {
		for _, feature := range m.old.features(id) {
			if candidates := having[feature]; len(candidates) <= commonFeature {
				for _, candidate := range candidates {
					shared[[2]rdf.ID{id, candidate}]++
				}
			}
		}
	}
	for _, pair := range slices.SortedFunc(maps.Keys(shared), func(a, b [2]rdf.ID) int {
		return cmp.Or(shared[b]-shared[a], slices.Compare(a[:], b[:]))
	}) {
		m.join(pair[0], pair[1])
	}
}

// pairSiblings also pairs what has nothing in common but its place, if that leaves no choice.
func (m *matching) pairSiblings(older, newer []rdf.ID) {
	m.pairSimilar(older, newer)
	if older, newer = m.old.free(older), m.new.free(newer); len(older) == 1 && len(newer) == 1 {
		m.join(older[0], newer[0])
	}
}
