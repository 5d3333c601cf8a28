package publish

import (
	"net/url"
	"strconv"
	"strings"

	"golang.org/x/net/idna"

	"github.com/nautilod/swget/internal/rdf"
)

// address is an http(s) IRI cut down to what a request for it carries.
type address struct {
	scheme, host string
	// target is the path and query.
	target string
}

// parseAddress leaves the path to its own code: net/url refuses a stray "%", which real IRIs have.
func parseAddress(iri string) (address, bool) {
	scheme, rest, _ := strings.Cut(rdf.DocumentURL(iri), "://")
	scheme = strings.ToLower(scheme)
	var defaultPort string
	switch scheme {
	case "http":
		defaultPort = ":80"
	case "https":
		defaultPort = ":443"
	default:
		return address{}, false
	}
	host, target := rest, ""
	if i := strings.IndexAny(rest, "/?"); i >= 0 {
		host, target = rest[:i], rest[i:]
	}
	if !strings.HasPrefix(target, "/") {
		target = "/" + target
	}
	host = host[strings.LastIndexByte(host, '@')+1:]
	host = strings.TrimSuffix(strings.TrimSuffix(host, defaultPort), ":")
	return address{scheme: scheme, host: asciiHost(host), target: target}, host != ""
}

func asciiHost(host string) string {
	if decoded, err := url.PathUnescape(host); err == nil {
		host = decoded
	}
	if name, port, hasPort := strings.Cut(host, ":"); strings.ContainsFunc(name, func(r rune) bool { return r > '~' }) {
		if ascii, err := idna.Lookup.ToASCII(name); err == nil {
			if host = ascii; hasPort {
				host += ":" + port
			}
		}
	}
	return strings.ToLower(host)
}

// exact is the same for two IRIs that no request could tell apart, such as /é and /%c3%a9.
func (a address) exact() string { return a.decoded(mustBeEncoded) }

// loose is also the same for /a(b) and /a%28b%29, which nearly every server takes for one document.
func (a address) loose() string {
	return a.decoded(func(c byte) bool { return c != '/' && c != '?' && c != '&' && c != '=' })
}

// mustBeEncoded reports whether c cannot stand as itself in a request.
func mustBeEncoded(c byte) bool {
	return c <= ' ' || c > '~' || strings.IndexByte("\"<>\\^`{|}", c) >= 0
}

// decoded returns the URL with the chosen escapes undone and the others in upper case. A percent sign
// that stands for itself is always "%25", so that it cannot join what follows into an escape.
func (a address) decoded(undo func(byte) bool) string {
	if !strings.Contains(a.target, "%") {
		return a.scheme + "://" + a.host + a.target
	}
	out := []byte(a.scheme + "://" + a.host)
	for i := 0; i < len(a.target); i++ {
		if a.target[i] != '%' {
			out = append(out, a.target[i])
			continue
		}
		digits := a.target[i+1 : min(i+3, len(a.target))]
		c, err := strconv.ParseUint(digits, 16, 8)
		switch {
		case err != nil || len(digits) < 2:
			out = append(out, "%25"...)
			continue
		case c != '%' && undo(byte(c)):
			out = append(out, byte(c))
		default:
			out = append(append(out, '%'), strings.ToUpper(digits)...)
		}
		i += 2
	}
	return string(out)
}
