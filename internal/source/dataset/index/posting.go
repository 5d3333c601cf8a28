package index

import (
	"github.com/cespare/xxhash/v2"

	"github.com/nautilod/swget/internal/rdf"
)

// role is what a term is to the records that a posting leads to.
type role uint64

const (
	asSubject role = iota
	asObject
	asGraph
	asAlias
)

// A key is a term's hash, then its role, then a detail that narrows a lookup: an object's predicate, or an
// alias's spelling. The hash comes first because the sort relies on the leading bits being spread evenly.
const (
	detailBits = 16
	detailMask = 1<<detailBits - 1
	roleMask   = 3 << detailBits
)

// keyOf leaves out a term's kind, datatype and language, which seldom tell two terms apart.
func keyOf(t *rdf.Term, as role) uint64 {
	return xxhash.Sum64String(t.Value)&^(roleMask|detailMask) | uint64(as)<<detailBits
}

func detailOf(text string) uint64 { return xxhash.Sum64String(text) & detailMask }

// A span stands for the records that begin within it. It is an offset, and then a length.
type span uint64

const (
	lengthBits = 20
	maxLength  = 1<<lengthBits - 1
	maxOffset  = 1<<(64-lengthBits) - 1
)

func spanOf(offset int64, length int) span {
	return span(offset)<<lengthBits | span(min(length, maxLength))
}

func (s span) offset() int64 { return int64(s >> lengthBits) }
func (s span) length() int   { return int(s & maxLength) }
func (s span) end() int64    { return s.offset() + int64(s.length()) }

type posting struct {
	key uint64
	at  span
}

const (
	postingSize = 16
	// blockSize is how many bytes of postings stand between two fences.
	blockSize = 4 << 10
)

func (p posting) append(b []byte) []byte {
	return order.AppendUint64(order.AppendUint64(b, p.key), uint64(p.at))
}

func postingAt(b []byte) posting { return posting{order.Uint64(b), span(order.Uint64(b[8:]))} }

func (p posting) before(q posting) bool { return p.key < q.key || p.key == q.key && p.at < q.at }
