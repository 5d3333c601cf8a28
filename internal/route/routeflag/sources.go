package routeflag

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nautilod/swget/internal/route"
)

var (
	// hostLead is HOST= as --domains would take HOST. A path's or a URL's own = comes after a slash.
	hostLead  = regexp.MustCompile(`^\s*((?:https?://)?[^\s/\\=?#]+/?)\s*=\s*(.+)$`)
	urlScheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+://`)
)

// SplitHost reads [HOST=]LOCATION.
func SplitHost(text string) route.Source {
	parts := hostLead.FindStringSubmatch(text)
	if parts == nil {
		return route.Source{Location: text}
	}
	return route.Source{Host: domainOf(parts[1]), Location: parts[2]}
}

// locateDataset is locate for the path in [HOST=]LOCATION. A file may have = in its name.
func locateDataset(dir, text string) string {
	if _, err := os.Stat(locate(dir, text)); err == nil {
		return absolute(locate(dir, text))
	}
	source := SplitHost(text)
	if !urlScheme.MatchString(source.Location) && source.Location != "" {
		source.Location = absolute(locate(dir, source.Location))
	}
	return strings.TrimPrefix(source.Host+"=", "=") + source.Location
}

// absolute leaves a path as it is if the working directory is gone, which validation then reports.
func absolute(path string) string {
	if path == "-" {
		return os.Stdin.Name()
	}
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

func (d *draft) addDataset(text string) error {
	source := SplitHost(text)
	if source.Location = route.FilePath(source.Location); !urlScheme.MatchString(source.Location) {
		if _, err := os.Stat(source.Location); err != nil {
			return unreadable(source.Location, err)
		}
	} else if !source.IsURL() {
		return errors.New("name a file, a directory or an http(s) URL")
	}
	d.Route.AddDataset(source)
	return nil
}

func (d *draft) addEndpoint(text string) error { return d.Route.AddEndpoint(SplitHost(trim(text))) }
