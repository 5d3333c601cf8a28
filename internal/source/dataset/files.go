package dataset

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source/dataset/index"
)

// File is one version of a file on this machine.
type File struct {
	Path string
	// Name is what messages call it. Its extension hints at the syntax, and so may Type, a media type.
	Name, Type string
	// Base resolves its relative IRIs, and is what its blank nodes belong to.
	Base string
	// Digest is the SHA-256 of its bytes.
	Digest string
	// For a download, Next are the targets of its Link headers with rel="next", and Received is the traffic.
	Next     []string
	Received int64

	// found is set for a file in a directory, and leftOut if its name says that it is no data.
	found, leftOut bool
	// spooled is set if Path is a copy of what a pipe gave, which the building of its index removes.
	spooled bool
	// downloaded is set if Path is the cache's own, which never changes.
	downloaded bool
	stamp      stamp
}

// Size returns its length in bytes.
func (f File) Size() int64 { return f.stamp.Size }

// Piped reports whether it came from something that can be read only once.
func (f File) Piped() bool { return f.spooled }

// Changed reports whether the file at Path may no longer be this version.
func (f File) Changed() bool {
	now, err := stampOf(f.Path)
	return !f.spooled && !f.downloaded && (err != nil || now != f.stamp)
}

// stamp is what tells that a file has not been written to, without reading it.
type stamp struct {
	Size, Modified int64
	// Changed is the time of the inode, where there is one. Unlike Modified, `cp -p` cannot set it back.
	Changed int64
}

func stampOf(path string) (stamp, error) {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}, err
	}
	return stamp{Size: info.Size(), Modified: info.ModTime().UnixNano(), Changed: changeTime(path)}, nil
}

// settled reports whether a write from now on would give another stamp, however coarse the file system's clock.
func (s stamp) settled() bool {
	last, tick := cmp.Or(s.Changed, s.Modified), 50*time.Millisecond
	if last%int64(time.Second) == 0 {
		tick = 2 * time.Second
	}
	return time.Since(time.Unix(0, last)) > tick
}

func fileURL(absolute string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}).String()
}

// Files returns the file at path, or those in and under a directory, as they are now. It reads only those
// that were written to since they were last read.
func (l Loader) Files(ctx context.Context, path string) ([]File, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, failedAt(path, err)
	}
	files := []File{{Path: absolute, Name: path, Base: fileURL(absolute)}}
	switch {
	case info.IsDir():
		files, err = list(path, absolute, []fs.FileInfo{info})
	case !info.Mode().IsRegular():
		files[0].spooled = true
		files[0].Path, err = l.spool(path)
	}
	if err != nil {
		return nil, err
	}
	return files, l.digest(ctx, path, absolute, files)
}

// failedAt names the file once.
func failedAt(name string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// list follows symbolic links, except those to the directories above, which are the last in above.
func list(name, dir string, above []fs.FileInfo) (files []File, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, failedAt(name, err)
	}
	for _, entry := range entries {
		f := File{Path: filepath.Join(dir, entry.Name()), Name: filepath.Join(name, entry.Name()), found: true}
		f.Base, f.leftOut = fileURL(f.Path), !mayBeData(entry.Name())
		info, err := os.Stat(f.Path)
		switch {
		case isHidden(entry.Name()), err != nil && f.leftOut:
		case err != nil:
			return nil, failedAt(f.Name, err)
		case info.Mode().IsRegular():
			files = append(files, f)
		case info.IsDir() && !slices.ContainsFunc(above, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
			below, err := list(f.Name, f.Path, append(above, info))
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		}
	}
	return files, nil
}

// isHidden reports whether a path leads through what tools leave behind, such as .git or a Mac's __MACOSX.
func isHidden(path string) bool {
	return slices.ContainsFunc(strings.Split(path, "/"), func(name string) bool {
		return strings.HasPrefix(name, ".") && name != "." && name != ".." || name == "__MACOSX"
	})
}

// mayBeData reports whether a file that the user did not name is worth a try. A README or a query is not,
// though it may well have lines that read as Turtle.
func mayBeData(name string) bool {
	switch e := extension(name); e {
	case ".json", ".xml", ".txt", ".html", ".htm", ".xhtml", ".ntriples", ".nquads", ".turtle", ".ttls", ".skos":
		return true
	default:
		return decode.NamesSyntax(name) || packings[e] != "" || strings.Trim(e, ".0123456789") == ""
	}
}

// spool copies what can be read only once, such as a pipe, into the cache.
func (l Loader) spool(path string) (string, error) {
	from, err := os.Open(path)
	if err != nil {
		return "", failedAt(path, err)
	}
	defer func() { _ = from.Close() }()
	to, err := os.CreateTemp(l.Cache.Dir, "*.spool")
	if err != nil {
		return "", err
	}
	_, err = io.Copy(to, from)
	if err = cmp.Or(err, to.Close()); err != nil {
		_ = os.Remove(to.Name())
		return "", failedAt(path, err)
	}
	return to.Name(), nil
}

// remembered is what one run tells the next of a file.
type remembered struct {
	Stamp  stamp
	Digest string
}

// digest sets the stamp and digest of each file, and remembers them under the root's path.
func (l Loader) digest(ctx context.Context, name, root string, files []File) (err error) {
	memory := filepath.Join(l.Cache.Dir, string(index.KeyOf(root))+".stamps")
	var before map[string]remembered
	if text, err := os.ReadFile(memory); err == nil && json.Unmarshal(text, &before) != nil {
		before = nil
	}
	meter := l.meter(ctx, "checking", name)
	for i := range files {
		f := &files[i]
		if f.leftOut {
			continue
		}
		if f.stamp, err = stampOf(f.Path); err != nil {
			return failedAt(f.Name, err)
		}
		if known := before[f.Path]; known.Stamp == f.stamp && known.Digest != "" {
			f.Digest = known.Digest
		} else {
			meter.total += f.Size()
		}
	}
	after := map[string]remembered{}
	for i := range files {
		f := &files[i]
		settled := f.stamp.settled()
		if f.Digest == "" && !f.leftOut {
			if f.Digest, err = meter.digest(*f); err != nil {
				return err
			}
		}
		if settled && !f.leftOut && !f.spooled {
			after[f.Path] = remembered{f.stamp, f.Digest}
		}
	}
	// Neither a failed write nor a torn one costs more than reading the files again.
	if text, err := json.Marshal(after); err == nil && l.Cache.Dir != "" && !maps.Equal(before, after) {
		_ = os.WriteFile(memory, text, 0o600)
	}
	return nil
}
