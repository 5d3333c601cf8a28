package pages

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/nautilod/swget/internal/rdf"
)

// Content is the data of one page.
type Content struct {
	// Graph has all the page's graphs, merged.
	Graph *rdf.Graph
	// Graphs says which triples are in which graph. It is nil if no graph has a name.
	Graphs map[rdf.Term][]rdf.IDTriple
}

func (c Content) graphs() map[rdf.Term][]rdf.IDTriple {
	if c.Graphs == nil {
		return map[rdf.Term][]rdf.IDTriple{{}: c.Graph.All()}
	}
	return c.Graphs
}

// contentFormat is the first byte of packed content. Stored pages outlive the program that read them.
const contentFormat = 1

var (
	errDamaged = errors.New("a stored page is damaged, or was stored by a later swget")

	// Both fail only for a bad option.
	packer = sync.OnceValue(func() *zstd.Encoder {
		z, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
		return z
	})
	unpacker = sync.OnceValue(func() *zstd.Decoder {
		z, _ := zstd.NewReader(nil)
		return z
	})
)

// Pack returns the content in the form in which it is stored. The same page gives the same bytes.
func (c Content) Pack() []byte {
	b := binary.AppendUvarint(nil, uint64(c.Graph.Terms()))
	for id := range c.Graph.Terms() {
		b = appendTerm(b, c.Graph.Term(rdf.ID(id+1)))
	}
	graphs := c.graphs()
	for _, name := range slices.SortedFunc(maps.Keys(graphs), func(a, b rdf.Term) int { return strings.Compare(a.Value, b.Value) }) {
		b = appendTriples(appendTerm(b, name), graphs[name])
	}
	return packer().EncodeAll(b, []byte{contentFormat})
}

func appendTerm(b []byte, t rdf.Term) []byte {
	b = binary.AppendUvarint(b, uint64(t.Kind))
	for _, text := range [...]string{t.Value, t.Datatype, t.Language} {
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	return b
}

func appendTriples(b []byte, triples []rdf.IDTriple) []byte {
	b = binary.AppendUvarint(b, uint64(len(triples)))
	for _, t := range triples {
		for _, id := range [...]rdf.ID{t.S, t.P, t.O} {
			b = binary.AppendUvarint(b, uint64(id))
		}
	}
	return b
}

// Unpack undoes Pack. No bytes are no triples.
func Unpack(packed []byte) (Content, error) {
	if len(packed) == 0 {
		return Content{}, nil
	}
	data, err := unpacker().DecodeAll(packed[1:], nil)
	if err != nil || packed[0] != contentFormat {
		return Content{}, errDamaged
	}
	u := unpacking{data: data}
	b := rdf.NewBuilder("")
	ids := make([]rdf.ID, 1+u.number(len(data)))
	for i := range ids[1:] {
		ids[i+1] = b.Intern(u.term())
	}
	node := func() rdf.ID { return ids[u.number(len(ids)-1)] }
	b.KeepGraphs()
	for len(u.data) > 0 && !u.damaged {
		b.InGraph(b.Intern(u.term()))
		for range u.number(len(u.data)) {
			b.AddIDs(node(), node(), node())
		}
	}
	if u.damaged {
		return Content{}, errDamaged
	}
	var c Content
	c.Graph, c.Graphs = b.Graphs()
	return c, nil
}

type unpacking struct {
	data    []byte
	damaged bool
}

func (u *unpacking) number(most int) int {
	n, size := binary.Uvarint(u.data)
	if size <= 0 || n > uint64(most) {
		u.damaged = true
		return 0
	}
	u.data = u.data[size:]
	return int(n)
}

func (u *unpacking) text() string {
	n := u.number(len(u.data))
	if n > len(u.data) {
		u.damaged = true
		return ""
	}
	text := string(u.data[:n])
	u.data = u.data[n:]
	return text
}

func (u *unpacking) term() rdf.Term {
	return rdf.Term{Kind: rdf.Kind(u.number(255)), Value: u.text(), Datatype: u.text(), Language: u.text()}
}
