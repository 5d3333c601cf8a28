package dataset

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/nautilod/swget/internal/source/dataset/index"
	"github.com/nautilod/swget/internal/source/web"
)

// overlap is how much of a broken download is asked for again. If it is the same, the rest is taken to be of the
// same file, which not every server gives a way to tell.
const overlap = 4 << 10

// origin is what is remembered of a download, whole or broken off.
type origin struct {
	URL, Type  string
	Validators web.Validators
	Total      int64
	Next       []string
	// Digest is set once the download is whole.
	Digest string
}

// download is the work on one URL, under its lock.
type download struct {
	origin
	loader Loader
	url    string
	// stem begins the names of its files, and whole is that of the last version that was whole.
	stem, whole string
	received    int64
}

// Download returns the dump at a URL as a file in the cache. It asks only whether one that it has is still good,
// and goes on with one that broke off, in this process or another. It gives up with a *web.Failure at the first
// try that brings no byte.
func (l Loader) Download(ctx context.Context, client *web.Client, url string) (File, error) {
	if l.Cache.Dir == "" {
		return File{}, fmt.Errorf("there is no place to keep %s: set SWGET_HOME to a directory that you can write to", url)
	}
	key := index.KeyOf("download", url)
	l.Cache.Waiting = func() { l.tell(Progress{Doing: "waiting for another process to download", Name: url}) }
	unlock, err := l.Cache.Lock(ctx, key)
	if err != nil {
		return File{}, err
	}
	defer unlock()
	d := &download{loader: l, url: url, stem: filepath.Join(l.Cache.Dir, string(key))}
	if text, err := os.ReadFile(d.stem + ".origin"); err != nil || json.Unmarshal(text, &d.origin) != nil {
		d.origin = origin{}
	} else if d.Digest != "" {
		d.whole = d.path()
	}
	for most := d.partSize(); ; {
		err := d.try(ctx, client)
		if err == nil {
			return d.file()
		}
		if failure, ok := errors.AsType[*web.Failure](err); !ok || !failure.Temporary || failure.RetryAfter > 0 || d.partSize() <= most {
			return File{}, err
		}
		most = d.partSize()
	}
}

// path is that of the whole download. It names the content, so that nobody's file changes while they read it.
func (d *download) path() string { return d.stem + "-" + d.Digest[:16] + ".dump" }

func (d *download) partSize() int64 {
	s, _ := stampOf(d.stem + ".part") // One that is missing is empty.
	return s.Size
}

// base is where the redirects ended, unless that has a query: one that signs the URL differs each time.
func (d *download) base() string {
	if strings.Contains(d.URL, "?") {
		return d.url
	}
	return d.URL
}

func (d *download) save() error {
	text, err := json.Marshal(d.origin)
	return cmp.Or(err, os.WriteFile(d.stem+".origin", text, 0o600))
}

func (d *download) file() (File, error) {
	// Its time says when it was last used, and is no sign of a change.
	f := File{Path: d.path(), Name: d.url, Type: d.Type, Base: d.base(), Digest: d.Digest, Next: d.Next, Received: d.received, downloaded: true}
	err := cmp.Or(os.Chtimes(f.Path, time.Time{}, time.Now()), d.save())
	if err == nil {
		f.stamp, err = stampOf(f.Path)
	}
	if d.whole != "" && d.whole != f.Path {
		_ = os.Remove(d.whole) // Or else prune will.
	}
	return f, err
}

func (d *download) try(ctx context.Context, client *web.Client) error {
	held := web.Held{Validators: d.Validators}
	if d.Digest != "" {
		_, err := os.Stat(d.path())
		held.Whole = err == nil
	} else if d.URL != "" {
		held.From = d.partSize() - min(overlap, d.partSize()/2)
	}
	dump, err := client.OpenDump(ctx, d.url, held)
	if err != nil {
		return err
	}
	defer dump.Close()
	if dump.Unchanged {
		return nil
	}
	part, err := os.OpenFile(d.stem+".part", os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer func() { _ = part.Close() }()
	same := true
	if dump.From == 0 {
		d.origin = origin{URL: dump.URL, Type: dump.ContentType, Validators: dump.Validators, Total: dump.Total, Next: dump.Next}
		err = cmp.Or(part.Truncate(0), d.save())
	} else {
		same, err = d.continues(dump, part)
	}
	if err == nil && !same {
		dump.Close()
		d.origin = origin{}
		return d.try(ctx, client)
	}
	if err == nil {
		err = d.receive(ctx, dump, part)
	}
	if err != nil {
		return err
	}
	return d.finish(ctx, part)
}

// continues reads the overlap, and reports whether the body is of the file that part begins.
func (d *download) continues(dump *web.Dump, part *os.File) (bool, error) {
	if dump.Validators != d.Validators || d.Total >= 0 && dump.Total != d.Total {
		return false, nil
	}
	d.Total = dump.Total
	had := make([]byte, d.partSize()-dump.From)
	sent, err := io.ReadAll(io.LimitReader(dump, int64(len(had))))
	if err != nil {
		return false, err
	}
	_, err = part.ReadAt(had, dump.From)
	return bytes.Equal(sent, had), err
}

func (d *download) receive(ctx context.Context, dump *web.Dump, part *os.File) error {
	meter := d.loader.meter(ctx, "downloading", d.url)
	meter.total = max(d.Total, 0)
	meter.done.Store(d.partSize())
	if free, known := freeSpace(d.loader.Cache.Dir); known && free < meter.total-meter.done.Load() {
		return d.noRoom()
	}
	for buffer := make([]byte, 256<<10); ; {
		n, err := dump.Read(buffer)
		d.received += int64(n)
		if _, err := part.Write(buffer[:n]); isFull(err) {
			return d.noRoom()
		} else if err != nil {
			return err
		}
		if meter.add(n); err == io.EOF && meter.done.Load() < d.Total {
			return &web.Failure{Cause: "broken off", Temporary: true, Status: http.StatusOK, Err: errors.New("the server sent only a part")}
		} else if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (d *download) noRoom() error {
	need := humanize.Bytes(uint64(max(d.Total, 0)))
	if d.Total < 0 {
		need = "more than " + humanize.Bytes(uint64(d.partSize()))
	}
	return fmt.Errorf("%w: downloading %s needs %s in %s, and its index more. %s", ErrNoRoom, d.url, need, d.loader.Cache.Dir, makeRoom)
}

func (d *download) finish(ctx context.Context, part *os.File) (err error) {
	f := File{Path: part.Name(), Name: d.url}
	if f.stamp, err = stampOf(f.Path); err != nil {
		return err
	}
	meter := d.loader.meter(ctx, "checking", d.url)
	meter.total = f.Size()
	if d.Digest, err = meter.digest(f); err != nil {
		return err
	}
	if err := part.Sync(); err != nil {
		return err
	}
	return os.Rename(f.Path, d.path())
}
