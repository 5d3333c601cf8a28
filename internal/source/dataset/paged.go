package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/source/dataset/index"
	"github.com/nautilod/swget/internal/source/dataset/pages"
)

// Contents visits the packed content of each page of a dataset. It may be called several times.
type Contents func(visit func(packed []byte) error) error

// PageFile stands for a page in a dataset's version.
func PageFile(url, digest string) File { return File{Base: url, Type: "page", Digest: digest} }

// IndexPages is Index for pages that are stored elsewhere.
func (l Loader) IndexPages(ctx context.Context, name string, files []File, contents Contents) (*index.Index, error) {
	return l.Build(ctx, name, merged, files, func(j *Job) error {
		return j.note(j.addPages(name, contents))
	})
}

func (j *Job) addPages(name string, contents Contents) error {
	each := func(visit func(pages.Content) error) error {
		return contents(func(packed []byte) error {
			j.meter.add(len(packed))
			content, err := pages.Unpack(packed)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			if err := j.meter.ctx.Err(); err != nil {
				return err
			}
			return visit(content)
		})
	}
	add := func(t rdf.Triple) error { return j.Add(rdf.Quad{Triple: t}) }
	if j.loader.Latest {
		err := pages.Latest(each, add)
		if errors.Is(err, pages.ErrNoVersions) {
			j.warnings, err = append(j.warnings, name+": "+err.Error()), nil
		}
		return err
	}
	return each(func(c pages.Content) error {
		for t := range c.Graph.Triples() {
			if err := add(t); err != nil {
				return err
			}
		}
		return nil
	})
}

// addLatest takes each file for a page of a feed, and so holds one at a time in memory, and all of them packed.
func (j *Job) addLatest(name string, files []File) error {
	var all [][]byte
	for _, f := range files {
		b := rdf.NewBuilder("")
		b.KeepGraphs()
		if err := j.Read(f, decode.Receiver{Quad: func(q rdf.Quad) error {
			b.InGraph(b.Intern(q.Graph))
			b.Add(q.Triple)
			return nil
		}}); err != nil {
			return err
		}
		var c pages.Content
		c.Graph, c.Graphs = b.Graphs()
		all = append(all, c.Pack())
	}
	return j.addPages(name, func(visit func([]byte) error) (err error) {
		for i := 0; i < len(all) && err == nil; i++ {
			err = visit(all[i])
		}
		return err
	})
}

// NamesDump reports whether the name in a URL is that of a dump, sooner than that of a page or a sitemap.
func NamesDump(url string) bool {
	name, _, _ := strings.Cut(url, "?")
	switch e := extension(name); e {
	case ".nt", ".nq":
		return true
	case ".gz":
		inner := name[:len(name)-len(e)]
		return extension(inner) == ".tar" || extension(inner) != ".xml" && decode.NamesSyntax(inner)
	default:
		return packings[e] != ""
	}
}

// AsPage reads a downloaded file in memory if it may link to further pages, and returns no Graph otherwise.
func (l Loader) AsPage(ctx context.Context, f File) (content decode.Content, err error) {
	file, err := os.Open(f.Path)
	if err != nil {
		return content, err
	}
	defer func() { _ = file.Close() }()
	source := decode.Source{Name: f.Name, Type: f.Type, MaxSize: l.MaxDocSize}
	// Nobody packs a page with bzip2, and it would take long to see.
	if len(f.Next) == 0 && (f.Size() > l.MaxDocSize || packings[extension(f.Name)] == "bzip2" || !mentionsPaging(file, source)) {
		return content, nil
	}
	o := decode.Options{Base: f.Base, Strict: l.Strict, KeepGraphs: true}
	if l.Contexts != nil {
		o.Contexts = jsonld.NewContexts(l.Contexts)
	}
	if content, err = decode.Read(ctx, io.NewSectionReader(file, 0, f.Size()), source, o); err != nil && len(f.Next) == 0 {
		return decode.Content{}, ctx.Err() // It is an archive or too large, or else the indexing will say what is wrong.
	}
	return content, err
}

func mentionsPaging(r io.Reader, source decode.Source) bool {
	text, err := decode.Text(r, source)
	if err != nil {
		return false
	}
	defer text.Close()
	const overlap = 64
	for buffer := make([]byte, 256<<10); ; copy(buffer, buffer[len(buffer)-overlap:]) {
		n, err := io.ReadFull(text, buffer[overlap:])
		if found := pages.Mentioned(buffer[:overlap+n]); found || err != nil {
			return found
		}
	}
}
