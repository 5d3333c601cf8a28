// Package dataset is the source that --dataset names. It streams files, directories and archives into an
// index on disk, and describes nodes from that.
package dataset

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/nautilod/swget/internal/output/version"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/services/home"
	"github.com/nautilod/swget/internal/source/dataset/index"
)

// Loader makes indexes of files.
type Loader struct {
	// Cache is where they are kept. Without a Dir, an index lasts only as long as it is open.
	Cache  index.Cache
	Strict bool
	// Latest keeps only the newest version of each thing in a feed.
	Latest bool
	// MaxDocSize binds JSON-LD and HTML, which are held in memory.
	MaxDocSize int64
	// Contexts loads remote JSON-LD contexts. With nil, naming one is an error.
	Contexts jsonld.Loader
	// Progress, unless nil, is called some ten times a second while there is work, from any goroutine.
	Progress func(Progress)
}

// DefaultCache returns the indexes under SWGET_HOME, or no Dir if there is no such place to write to.
func DefaultCache() index.Cache {
	dir, err := home.Dir()
	if err != nil || dir == "" {
		return index.Cache{}
	}
	dir = filepath.Join(dir, "indexes")
	if os.MkdirAll(dir, 0o700) != nil || !writable(dir) {
		return index.Cache{}
	}
	return index.Cache{Dir: dir}
}

// Version names the content of some files, and is the same on every machine that has it under their names.
type Version string

// VersionOf returns the version of some files.
func VersionOf(files []File) Version {
	var facts []string
	for _, f := range files {
		if !f.leftOut {
			facts = append(facts, f.Base, f.Type, f.Digest)
		}
	}
	return Version(index.KeyOf(facts...))
}

// key has swget's release in it, since another one may read the same bytes better.
func (l Loader) key(purpose string, v Version) index.Key {
	return index.KeyOf(purpose, string(v), version.String(), strconv.FormatBool(l.Strict), strconv.FormatBool(l.Latest))
}

// merged is the purpose of the indexes that Index makes.
const merged = "dataset"

// Cached opens what Index made of a version, whatever has become of its files. The error is fs.ErrNotExist
// if the cache does not have it.
func (l Loader) Cached(v Version) (*index.Index, error) {
	if l.Cache.Dir == "" || v == "" {
		return nil, fs.ErrNotExist
	}
	return l.Cache.Open(l.key(merged, v))
}

// Prune removes from a cache what was last used before a time, except the indexes of some versions.
func Prune(cache index.Cache, before time.Time, needed []Version, dryRun bool) (index.Pruned, error) {
	keep := map[index.Key]bool{}
	for _, v := range needed {
		for _, l := range []Loader{{}, {Strict: true}, {Latest: true}, {Strict: true, Latest: true}} {
			keep[l.key(merged, v)] = true
		}
	}
	return cache.Prune(before, keep, dryRun)
}

// Index returns the index of some files with their graphs merged, and builds it unless the cache has it.
// The name is what messages call them all.
func (l Loader) Index(ctx context.Context, name string, files []File) (*index.Index, error) {
	return l.Build(ctx, name, merged, files, func(j *Job) error {
		var err error
		if l.Latest {
			err = j.addLatest(name, files)
		} else {
			err = j.addFiles(files)
		}
		if err == nil && j.documents == 0 {
			return fmt.Errorf("%s has no RDF file in it", name)
		}
		return j.note(err)
	})
}

// Read hands on the statements of a file with no index in between, and returns the warnings.
func (l Loader) Read(ctx context.Context, path, base string, emit func(rdf.Quad) error) ([]string, error) {
	absolute, err := filepath.Abs(path)
	f := File{Path: path, Name: path, Base: cmp.Or(base, fileURL(absolute))}
	if err == nil {
		f.stamp, err = stampOf(path)
	}
	if err != nil {
		return nil, err
	}
	j := &Job{loader: l, meter: l.meter(ctx, "reading", path)}
	err = j.Read(f, decode.Receiver{Quad: emit})
	return j.Warnings(), err
}

func (j *Job) addFiles(files []File) (err error) {
	triples := newConveyor(j.Add)
	for i := 0; i < len(files) && err == nil; i++ {
		err = j.Read(files[i], decode.Receiver{Quad: triples.add})
	}
	return cmp.Or(triples.close(), err)
}

// note keeps the warnings with the index, unless its filling has failed.
func (j *Job) note(failure error) error {
	note, err := json.Marshal(Note{Warnings: j.Warnings()})
	j.SetNote(note)
	return cmp.Or(failure, err)
}

// Note is what an index of a dataset remembers of how it was read.
type Note struct{ Warnings []string }

// NoteOf returns an index's note, which is empty if it has none.
func NoteOf(x *index.Index) (note Note) {
	_ = json.Unmarshal(x.Note(), &note)
	return note
}

// Build is Index for a caller that decides what the files put in the index. Its purpose tells such an index
// from others of the same files.
func (l Loader) Build(ctx context.Context, name, purpose string, files []File, fill func(*Job) error) (*index.Index, error) {
	cache := l.Cache
	if cache.Dir == "" {
		dir, err := os.MkdirTemp("", "swget-index-")
		if err != nil {
			return nil, err
		}
		defer func() { _ = os.RemoveAll(dir) }() // An open file outlasts its name.
		cache = index.Cache{Dir: dir, Temporary: true}
	}
	cache.Waiting = func() { l.tell(Progress{Doing: "waiting for another process to index", Name: name}) }
	j := &Job{loader: l, cache: cache, meter: l.meter(ctx, "indexing", name)}
	for _, f := range files {
		if j.meter.total += f.Size(); f.spooled {
			defer func() { _ = os.Remove(f.Path) }()
		}
	}
	x, err := cache.Build(ctx, l.key(purpose, VersionOf(files)), func(b *index.Builder) error {
		j.Builder = b
		err := fill(j)
		if err == nil {
			l.tell(Progress{Doing: "sorting", Name: name})
		}
		return err
	})
	if _, ours := errors.AsType[*fs.PathError](err); ours && isFull(err) && j.Builder != nil {
		return nil, j.noRoom()
	}
	return x, err
}
