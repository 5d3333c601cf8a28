package dataset

import (
	"bufio"
	"bytes"
	"io"

	"github.com/klauspost/compress/gzip"
)

// gunzip reads all members of a gzip file. It passes over padding after the last, but over nothing that
// could be a member with a damaged header.
type gunzip struct {
	packed *bufio.Reader
	member *gzip.Reader
	ended  bool
}

func newGunzip(packed *bufio.Reader) (*gunzip, error) {
	g := &gunzip{packed: packed, member: new(gzip.Reader)}
	return g, g.nextMember()
}

func (g *gunzip) nextMember() error {
	err := g.member.Reset(g.packed)
	g.member.Multistream(false)
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (g *gunzip) Read(p []byte) (int, error) {
	const smallestMember = 20
	for !g.ended {
		n, err := g.member.Read(p)
		if err != io.EOF {
			return n, err
		}
		rest, err := g.packed.Peek(g.packed.Size())
		if err != nil && err != io.EOF {
			return n, err
		}
		g.ended = err == io.EOF && len(bytes.TrimRight(rest, "\x00 \r\n")) < smallestMember/2 && !bytes.HasPrefix(rest, []byte{0x1f})
		if err = nil; !g.ended {
			err = g.nextMember()
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.EOF
}

// ahead reads on a goroutine of its own, so that decompressing and parsing share the cores.
type ahead struct {
	full, empty chan []byte
	// err is set before full is closed.
	err          error
	buffer, rest []byte
}

func readAhead(r io.Reader) *ahead {
	const buffers, size = 4, 128 << 10
	a := &ahead{full: make(chan []byte, buffers), empty: make(chan []byte, buffers)}
	for range buffers {
		a.empty <- nil
	}
	go func() {
		defer close(a.full)
		for buffer := range a.empty {
			if buffer == nil {
				buffer = make([]byte, size)
			}
			filled := 0
			for n := 0; filled < size && a.err == nil; filled += n {
				n, a.err = r.Read(buffer[filled:size])
			}
			if a.full <- buffer[:filled]; a.err != nil {
				return
			}
		}
	}()
	return a
}

func (a *ahead) Read(p []byte) (int, error) {
	for ; len(a.rest) == 0; a.rest = a.buffer {
		if a.buffer != nil {
			a.empty <- a.buffer
		}
		var open bool
		if a.buffer, open = <-a.full; !open {
			return 0, a.err
		}
	}
	n := copy(p, a.rest)
	a.rest = a.rest[n:]
	return n, nil
}

// stop returns when the reader under it is no longer in use.
func (a *ahead) stop() {
	close(a.empty)
	for range a.full {
	}
}
