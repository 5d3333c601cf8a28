package engine

import (
	"encoding/binary"
	"fmt"
	"os"
	"sync"
	"unsafe"

	"github.com/klauspost/compress/s2"

	"github.com/nautilod/swget/internal/rdf"
)

// shelf keeps the descriptions of a MemoryFrontier: in memory while it has room, then in a file that has no name.
type shelf struct {
	mu   sync.Mutex
	room int64
	file *os.File
	end  int64
}

// shelved is a graph or some bytes, or their place in the file.
type shelved struct {
	graph          *rdf.Graph
	data           []byte
	offset, length int64
}

func (*shelved) Size() int { return 0 }

func (s *shelf) put(g *rdf.Graph) (*shelved, error) {
	s.mu.Lock()
	fits := g.Size() <= s.room
	if fits {
		s.room -= g.Size()
	}
	s.mu.Unlock()
	if fits {
		return &shelved{graph: g}, nil
	}
	return s.putBytes(s2.Encode(nil, encodeGraph(g)))
}

func (s *shelf) putBytes(data []byte) (*shelved, error) {
	s.mu.Lock()
	fits := int64(len(data)) <= s.room
	if fits {
		s.room -= int64(len(data))
	}
	s.mu.Unlock()
	if fits {
		return &shelved{data: data}, nil
	}
	item, err := s.reserve(int64(len(data)))
	if err == nil {
		_, err = s.file.WriteAt(data, item.offset)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot keep descriptions in %s, as --max-memory has no room for them: %w", os.TempDir(), err)
	}
	return item, nil
}

func (s *shelf) reserve(length int64) (_ *shelved, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "swget-"); err != nil {
			return nil, err
		}
		err = os.Remove(s.file.Name())
	}
	s.end += length
	return &shelved{offset: s.end - length, length: length}, err
}

func (s *shelf) get(item *shelved) (*rdf.Graph, error) {
	if item.length == 0 && item.data == nil {
		return item.graph, nil
	}
	data, err := s.getBytes(item)
	if err == nil {
		data, err = s2.Decode(nil, data)
	}
	if err != nil {
		return nil, err
	}
	return decodeGraph(data), nil
}

func (s *shelf) getBytes(item *shelved) ([]byte, error) {
	if item.length == 0 {
		return item.data, nil
	}
	data := make([]byte, item.length)
	if _, err := s.file.ReadAt(data, item.offset); err != nil {
		return nil, fmt.Errorf("cannot read a description back from %s: %w", os.TempDir(), err)
	}
	return data, nil
}

func (s *shelf) close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing in it is wanted any more.
	}
}

// encodeGraph writes the number of terms, each term, and then each triple's three numbers.
func encodeGraph(g *rdf.Graph) []byte {
	data := binary.AppendUvarint(make([]byte, 0, g.Size()/2), uint64(g.Terms()))
	for id := range g.Terms() {
		t := g.Term(rdf.ID(id + 1))
		data = append(data, byte(t.Kind))
		for _, text := range [...]string{t.Value, t.Datatype, t.Language} {
			data = append(binary.AppendUvarint(data, uint64(len(text))), text...)
		}
	}
	for _, t := range g.All() {
		for _, id := range [...]rdf.ID{t.S, t.P, t.O} {
			data = binary.AppendUvarint(data, uint64(id))
		}
	}
	return data
}

func decodeGraph(data []byte) *rdf.Graph {
	number := func() uint64 {
		n, width := binary.Uvarint(data)
		data = data[width:]
		return n
	}
	// The builder keeps none of these strings.
	text := func() string {
		length := number()
		s := unsafe.String(unsafe.SliceData(data), length)
		data = data[length:]
		return s
	}
	b, ids := rdf.NewBuilder(""), make([]rdf.ID, number()+1)
	for i := 1; i < len(ids); i++ {
		ids[i] = b.Intern(rdf.Term{Kind: rdf.Kind(number()), Value: text(), Datatype: text(), Language: text()})
	}
	for len(data) > 0 {
		b.AddIDs(ids[number()], ids[number()], ids[number()])
	}
	return b.Graph()
}
