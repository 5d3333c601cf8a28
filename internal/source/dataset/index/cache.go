package index

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// Key names an index by all that decides what is in it.
type Key string

// KeyOf returns the key for a list of facts, such as the URL and the digest of each file.
func KeyOf(facts ...string) Key {
	h := sha256.New()
	for _, fact := range append([]string{magic}, facts...) {
		_, _ = fmt.Fprintf(h, "%d:%s", len(fact), fact)
	}
	return Key(hex.EncodeToString(h.Sum(nil)[:16]))
}

// Cache is a directory of indexes, which any number of processes may share.
type Cache struct {
	Dir string
	// Waiting, unless nil, is called when Build begins to wait for another builder of the same index.
	Waiting func()
	// Temporary says that the directory will not outlast the process, so that nothing need reach the disk.
	Temporary bool

	runLength int
}

// The files of a key. Only the holder of its lock writes any.
const (
	indexSuffix   = ".index"
	lockSuffix    = ".lock"
	partialSuffix = ".partial"
	scratchSuffix = ".runs"
)

func (c Cache) path(key Key, suffix string) string {
	return filepath.Join(c.Dir, filepath.Base(string(key))+suffix)
}

// Open opens an index, and notes that it was used. The error is fs.ErrNotExist if there is no whole one.
func (c Cache) Open(key Key) (*Index, error) {
	file, err := os.Open(c.path(key, indexSuffix))
	if err != nil {
		return nil, err
	}
	x, err := open(file, key)
	if errors.Is(err, ErrDamaged) {
		return nil, fmt.Errorf("%w: %w", fs.ErrNotExist, err)
	}
	_ = os.Chtimes(file.Name(), time.Time{}, time.Now()) // A cache that cannot be written to is still read.
	return x, err
}

// Build opens an index, after making it with fill if there is none. An index appears whole or not at all.
// Of several that want the same one, the first builds it and the others wait.
func (c Cache) Build(ctx context.Context, key Key, fill func(*Builder) error) (*Index, error) {
	if x, err := c.Open(key); !errors.Is(err, fs.ErrNotExist) {
		return x, err
	}
	unlock, err := c.Lock(ctx, key)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if x, err := c.Open(key); !errors.Is(err, fs.ErrNotExist) {
		return x, err
	}
	if err := c.write(ctx, key, fill); err != nil {
		return nil, err
	}
	return c.Open(key)
}

// Lock waits until no other process or goroutine works on a key. The end of a process unlocks it too.
func (c Cache) Lock(ctx context.Context, key Key) (unlock func(), err error) {
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot keep indexes (%w): set SWGET_HOME to a directory that you can write to", err)
	}
	for tries := 0; ; tries++ {
		if unlock, err := c.tryLock(key); unlock != nil || err != nil {
			return unlock, err
		}
		if tries == 0 && c.Waiting != nil {
			c.Waiting()
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// tryLock returns nil if the key is locked.
func (c Cache) tryLock(key Key) (unlock func(), err error) {
	lock := flock.New(c.path(key, lockSuffix))
	if locked, err := lock.TryLock(); !locked {
		return nil, err
	}
	// The last holder removed its file before it let go, and a lock on that one excludes nobody.
	held, heldErr := lock.Stat()
	if named, err := os.Stat(lock.Path()); heldErr != nil || err != nil || !os.SameFile(held, named) {
		return nil, cmp.Or(heldErr, lock.Unlock())
	}
	return func() { _, _ = os.Remove(lock.Path()), lock.Unlock() }, nil
}

func (c Cache) write(ctx context.Context, key Key, fill func(*Builder) error) error {
	var files [2]*os.File
	for i, suffix := range [...]string{partialSuffix, scratchSuffix} {
		file, err := os.OpenFile(c.path(key, suffix), os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o600)
		if err != nil {
			return err
		}
		defer func() { _, _ = file.Close(), os.Remove(file.Name()) }()
		files[i] = file
	}
	file, scratch := files[0], files[1]
	b := newBuilder(file, scratch, cmp.Or(c.runLength, defaultRunLength))
	if err := fill(b); err != nil {
		return err
	}
	sync := file.Sync
	if c.Temporary {
		sync = func() error { return nil }
	}
	// The disk takes the records while the postings are merged.
	recordsSynced := make(chan error, 1)
	go func() { recordsSynced <- sync() }()
	if err := cmp.Or(b.finish(ctx), <-recordsSynced); err != nil {
		return err
	}
	if err := cmp.Or(scratch.Truncate(0), sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), c.path(key, indexSuffix))
}
