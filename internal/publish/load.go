package publish

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/dataset/index"
)

// minKeptSize is the size of files below which reading them again costs less than an index lying around.
const minKeptSize = 1 << 20

// Files are what a Web is read from. Graphs whose names lead to one URL become one document.
type Files struct {
	Paths []string
	// Base resolves relative IRIs. Without it, each file's own URL does.
	Base string
	// Cache and Progress are as for a dataset.Loader.
	Cache    index.Cache
	Progress func(dataset.Progress)

	onlyGraphs bool
}

// Load reads files into an index that is not kept.
func Load(paths ...string) (*Web, error) { return Files{Paths: paths}.Load(context.Background()) }

// Load reads the files as --dataset does, except that a fault which could cost a statement is an error, with
// its file and line. It loads no remote JSON-LD context.
func (f Files) Load(ctx context.Context) (*Web, error) {
	loader := dataset.Loader{Cache: f.Cache, MaxDocSize: 1 << 40, Progress: f.Progress}
	var size int64
	for _, path := range f.Paths {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return nil, fmt.Errorf("%s is a directory: name the files in it", path)
		} else if err == nil {
			size += info.Size()
		}
	}
	if size < minKeptSize {
		loader.Cache = index.Cache{}
	}
	w := &Web{hosts: map[string]bool{}}
	for _, path := range f.Paths {
		files, err := loader.Files(ctx, path)
		if err != nil {
			return nil, err
		}
		files[0].Base = cmp.Or(f.Base, files[0].Base)
		w.files = append(w.files, files[0])
	}
	var err error
	w.index, err = loader.Build(ctx, strings.Join(f.Paths, ", "), "web", w.files, func(j *dataset.Job) error {
		l := &loading{Job: j, onlyGraphs: f.onlyGraphs, named: map[string]bool{}, summary: summary{Examples: map[string]string{}}}
		return l.readAll(w.files)
	})
	if err != nil {
		return nil, err
	}
	if err = json.Unmarshal(w.index.Note(), &w.summary); err == nil && f.onlyGraphs && !w.summary.HasGraphs {
		err = nothingToReplay(f.Paths[0])
	}
	if err != nil {
		_ = w.Close()
		return nil, err
	}
	for space := range w.summary.Examples {
		_, host, _ := strings.Cut(space, "://")
		w.hosts[host] = true
	}
	return w, nil
}

// loading is the building of a Web's index.
type loading struct {
	*dataset.Job
	onlyGraphs bool
	summary    summary
	// named has the IRIs that were lately made aliases. One that it has forgotten only becomes an alias twice.
	named map[string]bool
}

func (l *loading) readAll(files []dataset.File) error {
	for i, f := range files {
		if err := l.readFile(f, fmt.Sprintf("f%d_", i)); err != nil {
			return err
		}
	}
	l.summary.Warnings = l.Warnings()
	note, err := json.Marshal(l.summary)
	l.SetNote(note)
	return err
}

var errHasGraph = errors.New("the file has a named graph")

// readFile puts scope before each blank node's label, since files may share a base.
func (l *loading) readFile(f dataset.File, scope string) error {
	// What becomes of a plain triple depends on whether a graph follows anywhere in its file.
	err := l.Glance(f, decode.Receiver{Fault: refuse, Quad: func(q rdf.Quad) error {
		if !q.Graph.IsZero() {
			return errHasGraph
		}
		return nil
	}})
	var place placing
	switch {
	case errors.Is(err, errHasGraph):
		place = &graphs{loading: l}
	case err != nil:
		return err
	case l.onlyGraphs:
		return nothingToReplay(f.Name)
	default:
		place = &plain{loading: l, blanks: map[string]*blank{}}
	}
	scoped := func(t rdf.Term) rdf.Term { return rdf.Blank(scope + t.Value) }
	err = l.Read(f, decode.Receiver{Fault: refuse, Quad: func(q rdf.Quad) error {
		q.Subject, q.Object = q.Subject.MapBlanks(scoped), q.Object.MapBlanks(scoped)
		l.summary.Triples++
		return place.add(q)
	}})
	if count, why := place.leftOut(); count > 0 {
		l.summary.Triples -= count
		l.Warn(fmt.Sprintf("%s: statements left out because %s: %d", f.Name, why, count))
	}
	return err
}

// refuse lets only the faults pass that leave an odd term as it is. The real Web has such terms, so a saved
// one has too. Any other could cost a statement, and a replay would then quietly give another answer.
func refuse(w rdf.Warning) error {
	if strings.HasPrefix(w.Message, "the IRI ") || strings.HasPrefix(w.Message, "the language tag ") ||
		strings.Contains(w.Message, " is not a valid xsd:") {
		return nil
	}
	return (*rdf.SyntaxError)(&w)
}

// name makes a term lead to its document, and reports whether it has one.
func (l *loading) name(t rdf.Term) (bool, error) {
	if t.Kind != rdf.KindIRI || l.named[t.Value] {
		return t.Kind == rdf.KindIRI, nil
	}
	at, ok := parseAddress(t.Value)
	if !ok {
		return false, nil
	}
	if len(l.named) >= 1<<17 {
		clear(l.named)
	}
	iri := strings.Clone(t.Value)
	l.named[iri] = true
	space, url := at.scheme+"://"+at.host, rdf.DocumentURL(iri)
	if least, ok := l.summary.Examples[space]; !ok || url < least {
		l.summary.Examples[space] = url
	}
	return true, l.Alias(at.loose(), at.exact(), t)
}

// placing puts the statements of one file in their documents.
type placing interface {
	add(rdf.Quad) error
	// leftOut counts those that are in none.
	leftOut() (count int, why string)
}

// graphs places the statements of a file that has named graphs.
type graphs struct {
	*loading
	unplaced int
}

func (g *graphs) add(q rdf.Quad) error {
	if placed, err := g.name(q.Graph); !placed || err != nil {
		g.unplaced++
		return err
	}
	g.summary.HasGraphs = true
	return g.Add(q)
}

func (g *graphs) leftOut() (int, string) { return g.unplaced, "no http(s) URL names their graph" }
