package dataset

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
)

// Progress is how far the loading of a dataset has come.
type Progress struct {
	// Doing is "checking", "downloading", "indexing" or "sorting", or says what is waited for.
	Doing, Name string
	// Done and Total are bytes of the files as they are stored. Total is 0 if it is not known.
	Done, Total int64
}

// String returns one line, with a bar if the total is known.
func (p Progress) String() string {
	const width = 20
	line := p.Doing + " " + p.Name
	switch {
	case p.Total > 0:
		done := min(p.Done, p.Total)
		filled := int(width * done / p.Total)
		return fmt.Sprintf("%s [%s%s] %d%% of %s", line, strings.Repeat("=", filled), strings.Repeat(" ", width-filled),
			100*done/p.Total, humanize.Bytes(uint64(p.Total)))
	case p.Done > 0:
		return line + ", " + humanize.Bytes(uint64(p.Done))
	}
	return line
}

// meter counts the bytes that are read, tells of them now and then, and ends the reading with its context.
type meter struct {
	ctx         context.Context
	tell        func(Progress)
	doing, name string
	total       int64
	done, told  atomic.Int64
}

func (l Loader) meter(ctx context.Context, doing, name string) *meter {
	return &meter{ctx: ctx, tell: l.tell, doing: doing, name: name}
}

func (l Loader) tell(p Progress) {
	if l.Progress != nil {
		l.Progress(p)
	}
}

func (m *meter) add(n int) {
	done, now := m.done.Add(int64(n)), time.Now().UnixMilli()
	if now-m.told.Load() >= 100 {
		m.told.Store(now)
		m.tell(Progress{Doing: m.doing, Name: m.name, Done: done, Total: m.total})
	}
}

// read opens a file for use, and fails if the file was another version before or after that.
func (m *meter) read(f File, use func(*io.SectionReader) error) error {
	file, err := os.Open(f.Path)
	if err != nil {
		return failedAt(f.Name, err)
	}
	defer func() { _ = file.Close() }()
	err = use(io.NewSectionReader(metered{file, f.Name, m}, 0, f.Size()))
	if f.Changed() {
		return fmt.Errorf("%s changed while it was being read: run again when it is written", f.Name)
	}
	return err
}

func (m *meter) digest(f File) (string, error) {
	h := sha256.New()
	err := m.read(f, func(r *io.SectionReader) error {
		_, err := io.CopyBuffer(h, r, make([]byte, min(r.Size()+1, 256<<10)))
		return err
	})
	return hex.EncodeToString(h.Sum(nil)), err
}

type metered struct {
	file  *os.File
	name  string
	meter *meter
}

func (m metered) ReadAt(p []byte, offset int64) (int, error) {
	if m.meter.ctx.Err() != nil {
		return 0, &readFailure{context.Cause(m.meter.ctx)}
	}
	n, err := m.file.ReadAt(p, offset)
	if m.meter.add(n); err != nil && err != io.EOF {
		err = &readFailure{failedAt(m.name, err)}
	}
	return n, err
}

// readFailure is an error that says nothing of a file's content.
type readFailure struct{ error }

func (f *readFailure) Unwrap() error { return f.error }
