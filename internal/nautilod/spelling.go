package nautilod

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

// schemaVocabularies are the ways in which pages begin schema.org's terms. Those without a slash come
// from a vocab or @vocab that lacks it.
var schemaVocabularies = [...]string{"http://schema.org/", "https://schema.org/", "http://schema.org", "https://schema.org"}

// schemaTerm returns what follows schema.org's vocabulary in iri.
func schemaTerm(iri string) (string, bool) {
	rest, _ := afterScheme(iri)
	rest, ok := strings.CutPrefix(rest, "schema.org")
	if term, slash := strings.CutPrefix(rest, "/"); ok && slash {
		return term, true
	}
	return rest, ok && isSchemaName(rest)
}

// isSchemaName keeps other hosts and ports, such as schema.org.example, from being read as terms.
func isSchemaName(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool { return !isASCIIAlphanumeric(r) })
}

func isASCIIAlphanumeric(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
}

// schemaTwins returns the other spellings of a schema.org IRI, and none for any other IRI.
func schemaTwins(iri string) []string {
	term, ok := schemaTerm(iri)
	if !ok {
		return nil
	}
	var twins []string
	for _, vocabulary := range schemaVocabularies {
		if twin := vocabulary + term; twin != iri && (strings.HasSuffix(vocabulary, "/") || isSchemaName(term)) {
			twins = append(twins, twin)
		}
	}
	return twins
}

// withTwins returns a sorted set of the IRIs of an expression and of all that they match.
func withTwins(iris []string, exact bool) []string {
	all := slices.Clone(iris)
	if !exact {
		for _, iri := range iris {
			all = append(all, schemaTwins(iri)...)
		}
	}
	return sortedSet(all)
}

// Twins lists, sorted, the IRIs that may stand in for a node of a dataset or an endpoint. If the node
// has no triples of its own, the description that Step gets must hold theirs. Of a seed's endless
// spellings these are the usual ones.
func (a *Automaton) Twins(iri string, isSeed bool) []string {
	if a.exactIRIs || !Fetchable(iri) {
		return nil
	}
	twins := schemaTwins(iri)
	if isSeed && twins == nil {
		twins = slices.DeleteFunc(usualSpellings(iri), func(twin string) bool { return twin == iri })
	}
	return sortedSet(twins)
}

func usualSpellings(iri string) []string {
	u := splitURL(iri)
	hosts := []string{u.host, foldHost(u.host)}
	if unicode, err := idna.Lookup.ToUnicode(u.host); err == nil {
		hosts = append(hosts, unicode)
	}
	tails := []string{u.tail, escapeBytes(u.tail, func(c byte) bool { return c >= utf8.RuneSelf })}
	if plain, err := url.PathUnescape(u.tail); err == nil && utf8.ValidString(plain) {
		tails = append(tails, plain, escapeBytes(plain, func(c byte) bool {
			return !isASCIIAlphanumeric(rune(c)) && strings.IndexByte("/?#=&-._~", c) < 0
		}))
	}
	for _, tail := range tails {
		if rest := tail[1:]; rest == "" || rest[0] == '?' || rest[0] == '#' {
			tails = append(tails, rest)
		}
	}
	var spellings []string
	key := spellingKey(iri)
	for scheme, port := range map[string]string{"http://": ":80", "https://": ":443"} {
		for _, host := range sortedSet(slices.Clone(hosts)) {
			for _, tail := range tails {
				start := scheme + u.user + host
				spellings = append(spellings, start+u.port+tail, start+cmp.Or(u.port, port)+tail)
			}
		}
	}
	return slices.DeleteFunc(spellings, func(spelling string) bool { return spellingKey(spelling) != key })
}

func escapeBytes(text string, chosen func(byte) bool) string {
	var escaped []byte
	for _, c := range []byte(text) {
		if chosen(c) {
			escaped = fmt.Appendf(escaped, "%%%02X", c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}

// urlParts are what follows the scheme of an http(s) IRI, each with its punctuation. port is empty if
// it is the scheme's own, and tail always begins with a slash.
type urlParts struct{ user, host, port, tail string }

func splitURL(iri string) urlParts {
	rest, _ := afterScheme(iri)
	u := urlParts{host: rest, tail: "/"}
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		if u.host, u.tail = rest[:end], rest[end:]; u.tail[0] != '/' {
			u.tail = "/" + u.tail
		}
	}
	at := strings.LastIndexByte(u.host, '@') + 1
	u.user, u.host = u.host[:at], u.host[at:]
	if colon := strings.LastIndexByte(u.host, ':'); colon > strings.LastIndexByte(u.host, ']') {
		u.host, u.port = u.host[:colon], u.host[colon:]
	}
	if secure := len(iri)-len(rest) == len("https://"); u.port == ":" || u.port == ":80" && !secure || u.port == ":443" && secure {
		u.port = ""
	}
	return u
}

// spellingKey is the same for http(s) IRIs that differ only in scheme, in percent-encoding, in how
// they write the host, or by a default port or an empty path. An escaped "/", "?" or "#" stays apart
// from the bare one, which gives an IRI its structure.
func spellingKey(iri string) string {
	if term, ok := schemaTerm(iri); ok && isSchemaName(term) {
		return "schema.org/" + term
	}
	u := splitURL(iri)
	return u.user + foldHost(unescapeKey(u.host)) + u.port + unescapeKey(u.tail)
}

func unescapeKey(text string) string {
	if !strings.Contains(text, "%") {
		return text
	}
	key := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '%' && i+2 < len(text) {
			if octet, err := strconv.ParseUint(text[i+1:i+3], 16, 8); err == nil {
				c, i = byte(octet), i+2
				if c == '/' || c == '?' || c == '#' {
					key = append(key, 0)
				}
			}
		}
		key = append(key, c)
	}
	return string(key)
}
