package route

import (
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// Source is a dataset or a SPARQL endpoint.
type Source struct {
	// Host is read as one of Domains is. A source without one describes every node that no other does.
	Host string `json:"host,omitempty"`
	// Location is an absolute path or a URL, without credentials.
	Location string `json:"location"`
}

// FilePath returns the path that a file: URL names, and any other location as it is.
func FilePath(location string) string {
	if u, err := url.Parse(location); err == nil && u.Scheme == "file" && (u.Host == "" || u.Host == "localhost") && u.Path != "" {
		return filepath.FromSlash(u.Path)
	}
	return location
}

func (q Question) validateSources() error {
	for _, s := range slices.Concat(q.Datasets, q.Endpoints) {
		if s.Host != "" && (!isHost(s.Host) || s.Host != strings.ToLower(s.Host)) {
			return fmt.Errorf("a source is for a host such as dbpedia.org, with no path, and %q is not one", s.Host)
		}
	}
	for _, d := range q.Datasets {
		if !filepath.IsAbs(d.Location) || !utf8.ValidString(d.Location) {
			return fmt.Errorf("--dataset needs an absolute path in UTF-8, since a worker has a directory of its own: %q", d.Location)
		}
	}
	return nil
}
