package web

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/nautilod/swget/internal/rdf"
)

// HostOf returns a URL's host in lower case and ASCII, with its port unless that is the scheme's default.
// It returns "" for anything but a valid http(s) URL.
func HostOf(url string) string {
	if !isHTTP(url) {
		return ""
	}
	// Most hosts are written in their final form, and callers ask about every link.
	scheme, host, _ := strings.Cut(url, "://")
	if i := strings.IndexAny(host, "/?#"); i >= 0 {
		host = host[:i]
	}
	name, port, hasPort := strings.Cut(host, ":")
	plainPort := port != "" && port[0] != '0' && port != "80" && port != "443" && strings.Trim(port, digits) == ""
	if name != "" && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz.-"+digits) == "" && (!hasPort || plainPort) {
		return host
	}
	u, err := wireURL(scheme + "://" + host)
	if err != nil {
		return ""
	}
	return u.Host
}

// Canonical returns the one spelling that stands for all that make the same request: scheme and host in lower
// case and ASCII, no default port, and "/" for an empty path. The path and the query stay as they are.
func Canonical(url string) string {
	host := HostOf(url)
	if host == "" {
		return url
	}
	scheme, rest, _ := strings.Cut(url, "://")
	end := strings.IndexAny(rest, "/?#")
	if end < 0 {
		end = len(rest)
	}
	authority, path := rest[:end], rest[end:]
	if !strings.HasPrefix(path, "/") {
		path = "/" + path
	} else if authority == host && strings.ToLower(scheme) == scheme {
		return url
	}
	return strings.ToLower(scheme) + "://" + authority[:strings.LastIndexByte(authority, '@')+1] + host + path
}

const digits = "0123456789"

func isHTTP(iri string) bool {
	scheme, _, found := strings.Cut(iri[:min(len(iri), len("https://"))], "://")
	return found && (strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https"))
}

// wireURL turns an IRI into the URL to request. Its Host is as HostOf describes.
func wireURL(iri string) (*url.URL, error) {
	if !isHTTP(iri) {
		return nil, &Failure{Skipped: true, Cause: "not HTTP", Err: errors.New("only http and https IRIs are dereferenced")}
	}
	u, err := url.Parse(escape(rdf.DocumentURL(iri)))
	if err != nil {
		// The outer error repeats the URL, which may hold a password.
		return nil, &Failure{Cause: causeBadURL, Err: errors.Unwrap(err)}
	}
	host, err := asciiHost(u.Hostname())
	if err != nil {
		return nil, &Failure{Cause: causeBadURL, Err: err}
	}
	if strings.Contains(host, ":") {
		host = "[" + host + "]"
	}
	port := u.Port()
	for len(port) > 1 && port[0] == '0' {
		port = port[1:]
	}
	if port != "" && port != defaultPort(u.Scheme) {
		host += ":" + port
	}
	u.Host = host
	return u, nil
}

func asciiHost(name string) (string, error) {
	if name == "" {
		return "", errors.New("the URL has no host")
	}
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return idna.Lookup.ToASCII(name)
	}
	return strings.ToLower(name), nil
}

func defaultPort(scheme string) string {
	if scheme == "https" {
		return "443"
	}
	return "80"
}

func portOf(u *url.URL) string {
	if port := u.Port(); port != "" {
		return port
	}
	return defaultPort(u.Scheme)
}

// address returns the host and port that a transport dials for u.
func address(u *url.URL) string { return net.JoinHostPort(u.Hostname(), portOf(u)) }

// escape percent-encodes only what a request line cannot carry. Servers tell "(" from "%28".
func escape(iri string) string {
	var out []byte
	for i := range len(iri) {
		c := iri[i]
		bad := c <= ' ' || c >= 0x7f
		switch c {
		case '"', '<', '>', '\\', '^', '`', '{', '|', '}':
			bad = true
		case '%':
			bad = i+2 >= len(iri) || strings.Trim(iri[i+1:i+3], digits+"abcdefABCDEF") != ""
		}
		switch {
		case bad && out == nil:
			out = fmt.Appendf(nil, "%s%%%02X", iri[:i], c)
		case bad:
			out = fmt.Appendf(out, "%%%02X", c)
		case out != nil:
			out = append(out, c)
		}
	}
	if out == nil {
		return iri
	}
	return string(out)
}

// resolve makes a reference from a header absolute. Headers need not be UTF-8, but IRIs must be.
func resolve(base, ref string) string {
	if !utf8.ValidString(ref) {
		ref = escape(ref)
	}
	return rdf.Resolve(base, strings.TrimSpace(ref))
}

var wikidataEntity = regexp.MustCompile(`^/(?:entity/(?:statement/)?|wiki/Special:EntityData/)([QPLqpl][0-9]+)(?:-[-0-9A-Za-z]+)?$`)

// wikidataDocument returns the Turtle document of a Wikidata entity, or "". Wikidata's robots.txt allows
// that document, but not the redirect that leads to it.
func wikidataDocument(u *url.URL) string {
	if u.Host != "www.wikidata.org" && u.Host != "wikidata.org" || u.RawQuery != "" {
		return ""
	}
	m := wikidataEntity.FindStringSubmatch(u.Path)
	if m == nil {
		return ""
	}
	return "https://www.wikidata.org/wiki/Special:EntityData/" + strings.ToUpper(m[1]) + ".ttl"
}
