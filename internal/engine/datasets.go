package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/dataset/index"
	"github.com/nautilod/swget/internal/source/web"
)

// Ledger keeps which version of each dataset one navigation sees, and how the reading of it went.
type Ledger interface {
	// Pin returns the version that was pinned before. If there is none, it pins the given one, unless that is empty.
	Pin(ctx context.Context, location string, v dataset.Version) (dataset.Version, error)
	// Unpin forgets a version that has proved unreadable, so that a resume takes the file that has been mended.
	// One that was ever loaded stays.
	Unpin(ctx context.Context, location string) error
	// Note records how far the loading has come. Without Loading, it has ended.
	Note(ctx context.Context, d navigation.Dataset) error
	// Unable is told why this process cannot reach that version. It returns [ErrElsewhere] if another may,
	// a [*source.Fault] if one that could is away, and else the error that ends the navigation.
	Unable(ctx context.Context, location string, cause error) error
}

// ErrElsewhere gives a batch back, for a worker that can reach the navigation's datasets.
var ErrElsewhere = errors.New("another worker must read the dataset")

// noteEvery spaces the notes of a dataset's progress.
const noteEvery = 250 * time.Millisecond

// LocalDatasets returns the paths of the datasets that are files or directories.
func (p *Plan) LocalDatasets() (paths []string) {
	for _, d := range p.Route.Datasets {
		if filepath.IsAbs(d.Location) && !slices.Contains(paths, d.Location) {
			paths = append(paths, d.Location)
		}
	}
	return paths
}

// Loader returns the loader of the plan's datasets. The client fetches JSON-LD contexts.
func (p *Plan) Loader(client *web.Client) dataset.Loader {
	loader := dataset.Loader{Cache: dataset.DefaultCache(), Strict: p.Route.Strict, Latest: p.Route.Latest, MaxDocSize: p.Route.Network.MaxDocSize}
	if client != nil {
		loader.Contexts = client.LoadContext
	}
	return loader
}

// Identify sets Versions to those that the local datasets have on this machine, unless it has done so.
// Whoever starts a navigation means the content that they see, whatever a worker has under that path.
func (p *Plan) Identify(ctx context.Context, progress func(dataset.Progress)) error {
	if p.Versions != nil || len(p.LocalDatasets()) == 0 {
		return nil
	}
	loader, versions := p.Loader(nil), map[string]dataset.Version{}
	loader.Progress = progress
	for _, path := range p.LocalDatasets() {
		files, err := loader.Files(ctx, path)
		if err != nil {
			return err
		}
		if versions[path] = dataset.VersionOf(files); slices.ContainsFunc(files, dataset.File.Piped) {
			// Nobody can read it a second time, so a worker must find its index.
			x, err := loader.Index(ctx, path, files)
			if err != nil {
				return err
			}
			_ = x.Close() // It was only read.
		}
	}
	p.Versions = versions
	return nil
}

func (p *Plan) openDatasets(b *Binding, client *web.Client, ledger Ledger, pages PageStore) source.Graph {
	openers := make([]dataset.Opener, len(b.Datasets))
	for i, location := range b.Datasets {
		openers[i] = func(ctx context.Context) (x *index.Index, err error) {
			loader := p.Loader(client)
			var stop func()
			loader.Progress, stop = noteProgress(ctx, ledger, location)
			var version dataset.Version
			if filepath.IsAbs(location) {
				x, version, err = openFiles(ctx, loader, ledger, location)
			} else {
				x, version, err = p.openPages(ctx, loader, client, ledger, pages, location)
			}
			if stop(); err != nil {
				return nil, err
			}
			loaded := navigation.Dataset{Location: location, Version: string(version), Triples: x.Quads(), Warnings: dataset.NoteOf(x).Warnings}
			if err := ledger.Note(ctx, loaded); err != nil {
				_ = x.Close()
				return nil, err
			}
			return x, nil
		}
	}
	return dataset.NewGraph(b.BlankPrefix, openers...)
}

// openFiles returns the index of the version that the navigation sees, which the files may no longer be.
func openFiles(ctx context.Context, loader dataset.Loader, ledger Ledger, path string) (*index.Index, dataset.Version, error) {
	pinned, err := ledger.Pin(ctx, path, "")
	if err != nil {
		return nil, "", err
	}
	if x, err := loader.Cached(pinned); !errors.Is(err, fs.ErrNotExist) {
		return x, pinned, err
	}
	files, err := loader.Files(ctx, path)
	if ctx.Err() != nil {
		return nil, "", ctx.Err()
	} else if err != nil {
		return nil, "", ledger.Unable(ctx, path, err)
	}
	version := dataset.VersionOf(files)
	if pinned, err = ledger.Pin(ctx, path, version); err != nil {
		return nil, "", err
	} else if pinned != version {
		return nil, "", ledger.Unable(ctx, path, fmt.Errorf("%s is not as it was when the navigation began, "+
			"and there is no index of that version: put it back, or start a new navigation", path))
	}
	x, err := loader.Index(ctx, path, files)
	if errors.Is(err, dataset.ErrNoRoom) {
		err = ledger.Unable(ctx, path, err)
	} else if err != nil && ctx.Err() == nil {
		err = cmp.Or(ledger.Unpin(ctx, path), err)
	}
	return x, version, err
}

// noteProgress returns a function that passes progress on to the ledger without waiting for it. Nothing is
// noted once stop has returned.
func noteProgress(ctx context.Context, ledger Ledger, location string) (tell func(dataset.Progress), stop func()) {
	var mu sync.Mutex
	var latest, noted dataset.Progress
	var noting sync.WaitGroup
	stopped := make(chan struct{})
	noting.Go(func() {
		for tick := time.Tick(noteEvery); ; {
			select {
			case <-stopped:
				return
			case <-tick:
			}
			mu.Lock()
			now := latest
			mu.Unlock()
			if now != noted {
				noted, now.Name = now, filepath.Base(now.Name)
				_ = ledger.Note(ctx, navigation.Dataset{Location: location, Loading: now.String()}) // The next may arrive.
			}
		}
	})
	return func(p dataset.Progress) {
		mu.Lock()
		defer mu.Unlock()
		latest = p
	}, func() { close(stopped); noting.Wait() }
}

// MemoryLedger is the [Ledger] of a navigation that one process carries out, and never resumes.
type MemoryLedger struct {
	mu       sync.Mutex
	datasets []navigation.Dataset
}

// Pin implements [Ledger]. Each dataset is opened once, so it has nothing to remember.
func (*MemoryLedger) Pin(_ context.Context, _ string, v dataset.Version) (dataset.Version, error) {
	return v, nil
}

// Unpin implements [Ledger].
func (*MemoryLedger) Unpin(context.Context, string) error { return nil }

// Note implements [Ledger].
func (l *MemoryLedger) Note(_ context.Context, d navigation.Dataset) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.datasets = append(slices.DeleteFunc(l.datasets, func(old navigation.Dataset) bool { return old.Location == d.Location }), d)
	return nil
}

// Unable implements [Ledger].
func (*MemoryLedger) Unable(_ context.Context, _ string, cause error) error { return cause }

// Datasets returns the last note of each.
func (l *MemoryLedger) Datasets() []navigation.Dataset {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.datasets)
}
