package route

import (
	"encoding/base64"
	"errors"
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
		if u, err := url.Parse(d.Location); d.IsURL() && (err != nil || u.Hostname() == "" || u.User != nil) {
			return errors.New("--dataset has a URL that is not valid; in a password, write / ? # @ and % as %2F %3F %23 %40 and %25")
		}
		if !d.IsURL() && !filepath.IsAbs(d.Location) || !utf8.ValidString(d.Location) {
			return fmt.Errorf("--dataset needs an absolute path in UTF-8, since a worker has a directory of its own: %q", d.Location)
		}
	}
	return nil
}

// IsURL reports whether a dataset is on the Web, and not on this machine.
func (s Source) IsURL() bool {
	scheme, _, _ := strings.Cut(strings.ToLower(s.Location), "://")
	return scheme == "http" || scheme == "https"
}

// AddDataset adds a dataset unless the route has it. A login in its URL becomes a header, and so a secret.
func (r *Route) AddDataset(s Source) {
	if u, err := url.Parse(s.Location); err == nil && s.IsURL() && u.User != nil {
		password, _ := u.User.Password()
		header := Header{Host: strings.ToLower(u.Host), Name: "Authorization", Value: "Bearer " + password}
		if u.Scheme == "https" {
			header.Host = TLSOnly + header.Host
		}
		if name := u.User.Username(); name != "" {
			header.Value = "Basic " + base64.StdEncoding.EncodeToString([]byte(name+":"+password))
		}
		if !slices.Contains(r.Secrets.Headers, header) {
			r.Secrets.Headers = append(slices.Clip(r.Secrets.Headers), header)
		}
		u.User = nil
		s.Location = u.String()
	}
	if !slices.Contains(r.Datasets, s) {
		r.Datasets = append(r.Datasets, s)
	}
}
