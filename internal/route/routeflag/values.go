package routeflag

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/route"
)

var (
	prefixName     = regexp.MustCompile(`^(\pL[\pL\pN_.-]*)?$`)
	definitionName = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)
	namespace      = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"]*$`)
)

func parseText(text string) (string, error) { return text, nil }

func parseID(text string) (string, error) { return text, route.ValidID(text) }

func parseFormat(text string) (string, error) {
	format := strings.ToLower(text)
	return format, output.CheckFormat(format, "text", "jsonl", "csv")
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("expected true or false, not %q", text)
}

// parseProxy takes a bare host:port as curl does.
func parseProxy(text string) (string, error) {
	if !strings.Contains(text, "://") {
		return "http://" + text, nil
	}
	return text, nil
}

func parseReplay(name string) (string, error) {
	info, err := os.Stat(name)
	if err != nil {
		return "", unreadable(name, err)
	}
	if info.IsDir() {
		return "", fmt.Errorf("%s is a directory: name an N-Quads or TriG file", name)
	}
	return filepath.Abs(name)
}

// parseTarget checks a file that will be written, so that a slip does not come to light after a long crawl.
func parseTarget(name string) (string, error) {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return "", fmt.Errorf("%s is a directory: name a file", name)
	}
	if info, err := os.Stat(filepath.Dir(name)); err != nil || !info.IsDir() {
		return "", fmt.Errorf("cannot write %s: there is no directory %s", name, filepath.Dir(name))
	}
	return name, nil
}

func unreadable(name string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

// locate resolves a file name against dir. It expands ~, which no shell does in a route file or after "=".
func locate(dir, name string) string {
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if dir == "" || name == "-" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}

// hostPart reduces a site's address, as copied from a browser, to its host.
func hostPart(text string) string {
	host := strings.ToLower(trim(text))
	host = strings.TrimPrefix(strings.TrimPrefix(host, "http://"), "https://")
	return strings.TrimSuffix(host, "/")
}

// domainWords splits a list of hosts, with or without the paper's braces.
func domainWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return isBlank(r) || strings.ContainsRune("{},", r) })
}

// unwrap removes a pair of delimiters, if text has both.
func unwrap(text, opening, closing string) string {
	if inner, ok := strings.CutPrefix(text, opening); ok {
		if inner, ok = strings.CutSuffix(inner, closing); ok {
			return trim(inner)
		}
	}
	return text
}
