package web

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
)

// smallBody is the most of a body that is kept in memory.
const smallBody = 128 << 10

var spoolBuffers = sync.Pool{New: func() any { return new([smallBody]byte) }}

// spool keeps a body as it arrives: in memory while it is small, and then in a file that has no name.
type spool struct {
	pooled *[smallBody]byte
	// tail is what follows the file's content.
	tail []byte
	file *os.File
	// filed is the size of the file.
	filed int64
	// noFile is why there can be no file. The tail then takes everything.
	noFile error
	// ended is set once the whole body is here.
	ended bool
}

func newSpool() *spool {
	pooled := spoolBuffers.Get().(*[smallBody]byte)
	return &spool{pooled: pooled, tail: pooled[:0]}
}

func (s *spool) size() int64 { return s.filed + int64(len(s.tail)) }

// fill reads from r until it ends or the spool has n bytes.
func (s *spool) fill(r io.Reader, n int64) error {
	for !s.ended && s.size() < n {
		if len(s.tail) == cap(s.tail) {
			if err := s.makeRoom(); err != nil {
				return interruption{fmt.Errorf("a large document could not be kept in %s (set TMPDIR to use another place): %w", os.TempDir(), err)}
			}
		}
		room := s.tail[len(s.tail):cap(s.tail)]
		read, err := r.Read(room[:min(int64(len(room)), n-s.size())])
		s.tail = s.tail[:len(s.tail)+read]
		if s.ended = err == io.EOF; err != nil && !s.ended {
			return err
		}
	}
	return nil
}

func (s *spool) makeRoom() error {
	if s.file == nil && s.noFile == nil {
		if s.file, s.noFile = os.CreateTemp("", "swget-body-"); s.noFile == nil {
			// Without a name, it goes when the process does. Windows refuses, and close tries again.
			_ = os.Remove(s.file.Name())
		}
	}
	if s.noFile != nil {
		s.tail = append(make([]byte, 0, 2*len(s.tail)), s.tail...)
		return nil
	}
	n, err := s.file.Write(s.tail)
	s.filed, s.tail = s.filed+int64(n), s.tail[:0]
	return err
}

// reader reads what is here from its start. If that is not all, it ends with errMore.
func (s *spool) reader() io.Reader {
	var r io.Reader = bytes.NewReader(s.tail)
	if s.file != nil {
		r = io.MultiReader(io.NewSectionReader(s.file, 0, s.filed), r)
	}
	if !s.ended {
		r = io.MultiReader(r, unfinished{})
	}
	return r
}

var errMore = errors.New("the rest of the body was not read")

type unfinished struct{}

func (unfinished) Read([]byte) (int, error) { return 0, errMore }

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close()
		if runtime.GOOS == "windows" {
			_ = os.Remove(s.file.Name())
		}
	}
	spoolBuffers.Put(s.pooled)
	*s = spool{}
}
