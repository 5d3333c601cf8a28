package ui

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/route/routeflag"
)

// offeredFiles bounds the list of the shared directory.
const offeredFiles = 500

// Shared is the directory whose files a route from the API may name. The zero Shared has none.
type Shared struct{ dir string }

// Share returns a directory as Shared, or the zero Shared for "".
func Share(dir string) (Shared, error) {
	if dir == "" {
		return Shared{}, nil
	}
	dir, err := filepath.Abs(dir)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err == nil {
		_, err = os.ReadDir(dir)
	}
	return Shared{dir}, err
}

// locate returns the path of a name in the directory. Its error tells nothing of any file outside.
func (s Shared) locate(name string) (string, error) {
	if s.dir == "" {
		return "", &fault{status: http.StatusBadRequest, Field: "dataset", Message: "a dataset here is an http(s) URL, since this server shares no files",
			Hint: "start swget serve with --allow-files DIR, or use swget run --dataset once and edit a copy of that navigation"}
	}
	if filepath.IsAbs(name) {
		name, _ = s.nameOf(name)
	}
	root, err := os.OpenRoot(s.dir)
	if err != nil {
		return "", err
	}
	defer func() { _ = root.Close() }()
	// A root follows no link, and no "..", that leads out of it.
	name = filepath.Clean(name)
	if info, err := root.Stat(name); err != nil || !info.Mode().IsRegular() && !info.IsDir() {
		return "", invalid("dataset", errors.New("the shared directory has no such file: name one relative to it, or give an http(s) URL"))
	}
	// The reader of a directory would follow the links in it.
	err = fs.WalkDir(root.FS(), filepath.ToSlash(name), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type()&fs.ModeSymlink != 0 {
			if info, err := root.Stat(path); err != nil || info.IsDir() {
				return fmt.Errorf("%s is a link, and not to a file of the shared directory: name the files one by one", path)
			}
		}
		return err
	})
	return filepath.Join(s.dir, name), invalid("dataset", err)
}

// nameOf returns a path's name in the directory. For a path outside, it returns false and a name that locate refuses.
func (s Shared) nameOf(path string) (string, bool) {
	if name, err := filepath.Rel(s.dir, path); s.dir != "" && err == nil && filepath.IsLocal(name) {
		return name, true
	}
	return "..", false
}

// files lists the shared directory for the form. Items is null if the server shares none.
func (s *server) files(*http.Request) (names page[string], err error) {
	if s.shared.dir == "" {
		return names, nil
	}
	names.Items = []string{}
	err = fs.WalkDir(os.DirFS(s.shared.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case len(names.Items) == offeredFiles:
			return fs.SkipAll
		case err != nil || name == ".":
		case !strings.HasPrefix(entry.Name(), "."):
			names.Items = append(names.Items, name)
		case entry.IsDir():
			return fs.SkipDir
		}
		return nil
	})
	return names, err
}

// addSources gives a route a draft's datasets and endpoints. The flags are no use for a file, since they would look at it first.
func (d draft) addSources(r *route.Route, shared Shared) error {
	if len(d.Datasets)+len(d.Endpoints) > maxPage {
		return invalid("dataset", fmt.Errorf("a route has at most %d sources here", maxPage))
	}
	for _, given := range []struct {
		flag  string
		texts []string
	}{{"dataset", d.Datasets}, {"sparql", d.Endpoints}} {
		for _, text := range given.texts {
			source := routeflag.SplitHost(strings.TrimSpace(text))
			var err error
			switch u, _ := url.Parse(source.Location); {
			case source.IsURL() && (u == nil || u.User != nil):
				err = errLogin
			case given.flag == "sparql":
				err = r.AddEndpoint(source)
			case source.IsURL():
				r.AddDataset(source)
			default:
				if source.Location, err = shared.locate(route.FilePath(source.Location)); err != nil {
					return err
				}
				r.AddDataset(source)
			}
			if err != nil {
				return invalid(given.flag, err)
			}
		}
	}
	return nil
}

func withHost(host, location string) string { return strings.TrimPrefix(host+"=", "=") + location }

// showSources puts in a draft the sources that the API could have given.
func (d *draft) showSources(r route.Route, shared Shared) {
	for _, dataset := range r.Datasets {
		if dataset.IsURL() {
			d.Datasets = append(d.Datasets, withHost(dataset.Host, dataset.Location))
		} else if name, ok := shared.nameOf(dataset.Location); ok {
			// Without the directory, a name such as a=b.ttl would be read as a host and a file.
			d.Datasets = append(d.Datasets, withHost(dataset.Host, when(strings.Contains(name, "="), "./")+name))
		}
	}
	for _, endpoint := range r.Endpoints {
		if !mayHoldKey(endpoint.Location) {
			d.Endpoints = append(d.Endpoints, withHost(endpoint.Host, endpoint.Location))
		}
	}
}

// mayHoldKey reports whether an endpoint's URL has any parameter but the protocol's own.
func mayHoldKey(location string) bool {
	_, query, _ := strings.Cut(location, "?")
	parameters, err := url.ParseQuery(query)
	delete(parameters, "default-graph-uri")
	delete(parameters, "named-graph-uri")
	return err != nil || len(parameters) > 0
}

// unshared returns the datasets that are files which only the command line can name.
func (s Shared) unshared(r route.Route) []route.Source {
	return slices.DeleteFunc(slices.Clone(r.Datasets), func(dataset route.Source) bool {
		_, shared := s.nameOf(dataset.Location)
		return shared || dataset.IsURL()
	})
}

// sourceView is a source as a navigation's page shows it.
type sourceView struct {
	Kind     string `json:"kind"`
	Host     string `json:"host,omitempty"`
	Location string `json:"location"`
}

// shownDataset leaves out where on the server a file is.
func (s Shared) shownDataset(location string) string {
	if name, ok := s.nameOf(location); ok && name != "." {
		return name
	} else if filepath.IsAbs(location) {
		return filepath.Base(location)
	}
	return location
}

func (s *server) sourcesOf(r route.Route) []sourceView {
	views := convert(r.Datasets, func(d route.Source) sourceView {
		return sourceView{"dataset", d.Host, s.shared.shownDataset(d.Location)}
	})
	for _, e := range r.Endpoints {
		if mayHoldKey(e.Location) {
			e.Location = route.WithoutSecrets(e.Location)
		}
		views = append(views, sourceView{"endpoint", e.Host, e.Location})
	}
	if r.Replay != "" && r.Replay != exampleWebPath(s.home) {
		views = append(views, sourceView{Kind: "saved Web", Location: filepath.Base(r.Replay)})
	}
	return views
}
