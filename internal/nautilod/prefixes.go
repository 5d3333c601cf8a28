package nautilod

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/nautilod/swget/internal/nautilod/suggest"
)

const (
	rdfNamespace    = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	dbpediaProperty = "http://dbpedia.org/property/"
)

// Prefixes returns the built-in prefixes with extra laid over them, in a map of the caller's own.
func Prefixes(extra map[string]string) map[string]string {
	prefixes := map[string]string{
		"rdf":     rdfNamespace,
		"rdfs":    "http://www.w3.org/2000/01/rdf-schema#",
		"owl":     "http://www.w3.org/2002/07/owl#",
		"xsd":     "http://www.w3.org/2001/XMLSchema#",
		"skos":    "http://www.w3.org/2004/02/skos/core#",
		"foaf":    "http://xmlns.com/foaf/0.1/",
		"dc":      "http://purl.org/dc/elements/1.1/",
		"dcterms": "http://purl.org/dc/terms/",
		"dct":     "http://purl.org/dc/terms/",
		"dcat":    "http://www.w3.org/ns/dcat#",
		"prov":    "http://www.w3.org/ns/prov#",
		"void":    "http://rdfs.org/ns/void#",
		"schema":  "http://schema.org/",
		"hydra":   "http://www.w3.org/ns/hydra/core#",
		"ldp":     "http://www.w3.org/ns/ldp#",
		"tree":    "https://w3id.org/tree#",
		"ldes":    "https://w3id.org/ldes#",
		"as":      "https://www.w3.org/ns/activitystreams#",
		"wd":      "http://www.wikidata.org/entity/",
		"wdt":     "http://www.wikidata.org/prop/direct/",
		"dbo":     "http://dbpedia.org/ontology/",
		"dbr":     "http://dbpedia.org/resource/",
		"dbp":     dbpediaProperty,
		"dbpo":    "http://dbpedia.org/ontology/",
		"fb":      "http://rdf.freebase.com/ns/",
		"lmdb":    "http://data.linkedmdb.org/resource/",
		"geo":     "http://www.geonames.org/ontology#",
		"yago":    "http://yago-knowledge.org/resource/",
	}
	maps.Copy(prefixes, extra)
	return prefixes
}

// ExpandSeed returns the absolute IRI that a seed stands for. The seed may be in angle brackets,
// and may use the built-in prefixes, those in o and those that the expression declares.
func ExpandSeed(text, expression string, o Options) (string, error) {
	seed := strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
	if strings.HasPrefix(seed, "<") && strings.HasSuffix(seed, ">") {
		seed = strings.TrimSpace(seed[1 : len(seed)-1])
	}
	refuse := func(fault error) (string, error) {
		return "", fmt.Errorf("seed %q: %w", shorten(text, 200), fault)
	}
	switch {
	case seed == "":
		return refuse(&advice{"it is empty", "give an IRI or a prefixed name, such as dbr:Rome"})
	case strings.ToValidUTF8(seed, "") != seed:
		return refuse(&advice{"it is not valid UTF-8", ""})
	case strings.ContainsAny(seed, "<>"):
		return refuse(&advice{"it has an unpaired < or >", ""})
	case strings.ContainsFunc(seed, func(r rune) bool { return r == ' ' || unicode.IsControl(r) }):
		return refuse(&advice{"it has a space or a control character", "write a space as %20"})
	case Fetchable(seed):
		if host, _ := hostAndPort(seed); host == "" {
			return refuse(&advice{"it has no host", ""})
		}
		return seed, nil
	}
	src, err := newSource("expression", expression)
	if err != nil {
		return "", err
	}
	known := namespaces(Prefixes(o.Prefixes))
	if err := (&scanner{source: src}).prologue(known); err != nil {
		return "", err
	}
	// The paper writes dbp:Rome for the resource, and a property is of no use as a seed.
	if known["dbp"] == dbpediaProperty {
		known["dbp"] = known["dbr"]
	}
	if prefix, local, ok := splitPrefix(seed); ok && known[prefix] != "" {
		seed = prefix + ":" + localEscape.ReplaceAllString(local, "$1")
	}
	iri, fault := known.expand(seed)
	if fault == nil {
		return iri, nil
	}
	if host, _, _ := strings.Cut(seed, "/"); !strings.Contains(seed, "://") {
		if name, _, _ := strings.Cut(host, ":"); name == "localhost" || strings.Contains(strings.Trim(name, "."), ".") {
			fault = &advice{"it has no scheme", "did you mean http://" + seed + "?"}
		}
	}
	return refuse(fault)
}

// localEscape finds a backslash escape in a prefixed name.
var localEscape = regexp.MustCompile(`\\([` + strings.ReplaceAll(escapable, "-", `\-`) + `])`)

// namespaces maps prefixes to the IRIs they abbreviate.
type namespaces map[string]string

// expand reads what stands between angle brackets: an absolute IRI, or the paper's <prefix:name>.
func (n namespaces) expand(text string) (string, *advice) {
	prefix, local, ok := splitPrefix(text)
	if !ok {
		return "", &advice{fmt.Sprintf("%q is not an absolute IRI", shorten(text, 80)),
			"write it in full, or as prefix:name"}
	}
	hierarchical := strings.HasPrefix(local, "//")
	if namespace, known := n[prefix]; known && !hierarchical {
		return namespace + local, nil
	}
	switch scheme := strings.ToLower(prefix); {
	case (scheme == "http" || scheme == "https") && !hierarchical:
		return "", &advice{fmt.Sprintf("expected // after %s:", prefix), ""}
	case registeredScheme(scheme):
		return text, nil
	case hierarchical:
		fault := &advice{message: fmt.Sprintf("unknown URI scheme %q", prefix)}
		if near, ok := suggest.Nearest(prefix, []string{"http", "https"}); ok {
			fault.hint = "did you mean " + near + ":?"
		}
		return "", fault
	}
	return "", n.unknown(prefix)
}

// splitPrefix cuts text at the colon that ends a scheme or a prefix.
func splitPrefix(text string) (prefix, local string, ok bool) {
	prefix, local, ok = strings.Cut(text, ":")
	return prefix, local, ok && !strings.ContainsAny(prefix, "/?#")
}

func (n namespaces) unknown(prefix string) *advice {
	fault := &advice{fmt.Sprintf("unknown prefix %q", prefix), "declare it with --prefix NAME=IRI"}
	if near, ok := suggest.Nearest(prefix, slices.Collect(maps.Keys(n))); ok {
		fault.hint = "did you mean " + near + ":? Declare others with --prefix NAME=IRI"
	}
	return fault
}

// abbreviate writes iri as an expression would: as a prefixed name where that reads back the same.
func (n namespaces) abbreviate(iri string) string {
	best := "<" + iri + ">"
	for prefix, namespace := range n {
		local, ok := strings.CutPrefix(iri, namespace)
		if !ok || local == "" || strings.ContainsFunc(local, func(r rune) bool { return !isNameChar(r) }) {
			continue
		}
		if name := prefix + ":" + local; len(name) < len(best) || len(name) == len(best) && name < best {
			best = name
		}
	}
	return printable(best)
}

// registeredScheme knows IANA's permanent URI schemes, and the provisional and historical ones that
// turn up in data. Any other can be reached through a prefix.
func registeredScheme(scheme string) bool {
	const schemes = ` aaa aaas about acap acct android ar ark at bitcoin blob callto cap chrome cid coap
		coap+tcp coap+ws coaps coaps+tcp coaps+ws content crid cvs dat data dav dict did dns doi dtn dweb
		ed2k ethereum example facetime fax feed file finger ftp geo git go gopher gtalk h323 hdl http https
		iax icap im imap info ipfs ipn ipns ipp ipps irc irc6 ircs iris iris.beep iris.lwz iris.xpc
		iris.xpcs jabber jar jms ldap ldaps leaptofrogans magnet mailto maps market matrix maven mid mms
		mongodb msrp msrps mt mtqp mumble mupdate mvn news nfs ni nih nntp oid opaquelocktoken openpgp4fpr
		payto pkcs11 pop pres pwid redis rediss reload resource rmi rsync rtmp rtsp rtsps rtspu service
		session sftp shttp sieve sip sips skype smb sms smtp snews snmp soap.beep soap.beeps spotify ssb ssh
		steam stun stuns svn swh tag tel telnet tftp thismessage tip tn3270 turn turns tv udp urn
		uuid-in-package vemmi view-source vnc wais webcal ws wss xcon xcon-userid xmlrpc.beep xmlrpc.beeps
		xmpp xri ymsgr z39.50 z39.50r z39.50s `
	for known := range strings.FieldsSeq(schemes) {
		if known == scheme {
			return true
		}
	}
	return false
}
