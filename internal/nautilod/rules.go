package nautilod

import (
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/nautilod/swget/internal/rdf"
)

// Rules are the settings of a navigation that Step obeys. The zero value restricts nothing.
type Rules struct {
	// Domains, if there are any, are the hosts that http(s) nodes must be on or under. One with a
	// port admits that port alone.
	Domains []string
	// MaxTriples, if positive, skips the nodes whose description has more.
	MaxTriples int
	// KeepSkipped keeps what Domains and MaxTriples would skip, as nodes with an empty description.
	KeepSkipped bool
	// FetchResults asks for the description of every result.
	FetchResults bool
	// IsSeed tells which IRIs are exempt from Domains and MaxTriples. It may be nil.
	IsSeed func(iri string) bool
	// Sourced tells which nodes a dataset or an endpoint describes: IRIs of any kind, literals and blank
	// nodes. Each is a unit of work of its own. It is asked about a blank node only in a [Description]
	// that is Sourced and not Closed. It may be nil.
	Sourced func(node rdf.Term) bool
	// TestTimeout, if positive, limits one test or one action's query on one node.
	TestTimeout time.Duration
}

// Fetchable reports whether iri is an http or https IRI: the only kind that is dereferenced.
func Fetchable(iri string) bool {
	_, ok := afterScheme(iri)
	return ok
}

// afterScheme returns what follows "http://" or "https://".
func afterScheme(iri string) (string, bool) {
	for _, scheme := range [...]string{"http://", "https://"} {
		if len(iri) >= len(scheme) && strings.EqualFold(iri[:len(scheme)], scheme) {
			return iri[len(scheme):], true
		}
	}
	return "", false
}

// Admits reports whether Domains allows iri. Seeds, and IRIs that are never fetched, always pass.
func (r Rules) Admits(iri string) bool {
	if len(r.Domains) == 0 || !Fetchable(iri) {
		return true
	}
	host, port := hostAndPort(iri)
	host = canonicalHost(host)
	for _, domain := range r.Domains {
		name, onlyPort := splitPort(domain)
		sub, ok := strings.CutSuffix(host, canonicalHost(name))
		if ok && (sub == "" || strings.HasSuffix(sub, ".")) && (onlyPort == "" || onlyPort == port) {
			return true
		}
	}
	return r.isSeed(iri)
}

func (r Rules) sourced(node rdf.Term) bool { return r.Sourced != nil && r.Sourced(node) }

func (r Rules) isSeed(iri string) bool { return r.IsSeed != nil && r.IsSeed(iri) }

// hostAndPort takes an http(s) IRI apart. net/url would allocate, and refuses IRIs that real data has.
func hostAndPort(iri string) (host, port string) {
	authority, _ := afterScheme(iri)
	secure := len(iri)-len(authority) == len("https://")
	if end := strings.IndexAny(authority, "/?#"); end >= 0 {
		authority = authority[:end]
	}
	host, port = splitPort(authority[strings.LastIndexByte(authority, '@')+1:])
	switch {
	case port != "":
		return host, port
	case secure:
		return host, "443"
	}
	return host, "80"
}

func splitPort(authority string) (host, port string) {
	if address, ok := strings.CutPrefix(authority, "["); ok {
		host, port, _ = strings.Cut(address, "]")
		return host, strings.TrimPrefix(port, ":")
	}
	if strings.Count(authority, ":") > 1 {
		return authority, "" // an IPv6 address without its brackets
	}
	host, port, _ = strings.Cut(authority, ":")
	return host, port
}

func canonicalHost(host string) string { return strings.Trim(foldHost(host), ".") }

// foldHost writes a host in lower case and in Punycode.
func foldHost(host string) string {
	if strings.ContainsFunc(host, func(r rune) bool { return r >= utf8.RuneSelf }) {
		if ascii, err := idna.Lookup.ToASCII(host); err == nil {
			host = ascii
		}
	}
	return strings.ToLower(host)
}
