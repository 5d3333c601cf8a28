package turtle

import (
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

// The IRIs that the grammar has short forms for.
const (
	rdfType    = rdf.NamespaceRDF + "type"
	rdfFirst   = rdf.NamespaceRDF + "first"
	rdfRest    = rdf.NamespaceRDF + "rest"
	rdfNil     = rdf.NamespaceRDF + "nil"
	rdfReifies = rdf.NamespaceRDF + "reifies"
	xsdInteger = rdf.NamespaceXSD + "integer"
	xsdDecimal = rdf.NamespaceXSD + "decimal"
	xsdDouble  = rdf.NamespaceXSD + "double"
	xsdBoolean = rdf.NamespaceXSD + "boolean"
	owlSameAs  = "http://www.w3.org/2002/07/owl#sameAs"
	logImplies = "http://www.w3.org/2000/10/swap/log#implies"
)

const notUTF8 = "the text is not valid UTF-8"

var (
	nameBytes     = source.SetOf(func(c byte) bool { return c < utf8.RuneSelf && source.IsNameChar(rune(c)) })
	plainIRIBytes = source.SetOf(func(c byte) bool { return c < utf8.RuneSelf && c != '#' && !rdf.ForbiddenInIRI(c) })
	anyIRIBytes   = source.SetOf(func(c byte) bool { return c != '>' && c != '<' && lineBytes[c] })
)

func (l *lexer) scanIRI() {
	from := l.pos + 1
	end := l.Span(from, plainIRIBytes)
	if l.At(end) == '#' {
		end = l.Span(end+1, plainIRIBytes)
	}
	iri := l.View(from, end)
	if l.At(end) != '>' {
		end = l.Span(end, anyIRIBytes)
		iri = l.View(from, end)
		if l.At(end) != '>' {
			l.bad(l.beforePunctuation(from, end), "an IRI has no closing >")
			return
		}
		if strings.Contains(iri, `="`) && strings.Contains(iri, " ") {
			l.bad(end+1, "found the tag "+rdf.Excerpt("<"+iri+">")+", which is HTML or XML")
			return
		}
		iri = l.decode(&l.iri, iri, false)
		if fault := rdf.IRIFault(iri); fault != "" {
			l.flawed(fault)
			iri = strings.Trim(iri, " \t")
		}
	}
	l.pos = end + 1
	l.tok.longhand = rdf.IsAbsolute(iri)
	if !l.tok.longhand {
		l.Expand(len(l.base))
		iri = rdf.Resolve(l.base, iri)
	}
	l.tok.kind, l.tok.term = iriToken, rdf.IRI(iri)
}

// runeAt returns the character at i. A byte that is not UTF-8 comes back as U+FFFD, which
// is a name character: the name is repaired as a whole.
func (l *lexer) runeAt(i int) (rune, int) {
	c := l.At(i)
	if c < utf8.RuneSelf {
		return rune(c), 1
	}
	l.Has(i + utf8.UTFMax - 1)
	return utf8.DecodeRune(l.Bytes[i:])
}

// nameEnd returns the end of the name that goes on at i, and whether it is all plain ASCII.
// A local name may also have colons and escapes.
func (l *lexer) nameEnd(i int, local bool) (end int, plain bool) {
	end, plain = i, true
	for {
		if after := l.Span(i, nameBytes); after > i {
			i, end = after, after
		}
		switch c := l.At(i); {
		case c == '.':
			i++
			continue // dots count only if something follows
		case c >= utf8.RuneSelf:
			r, size := l.runeAt(i)
			if !source.IsNameChar(r) {
				return end, plain
			}
			i, plain = i+size, false
		case local && c == ':':
			i++
		case local && c == '%' && hexValue(l.At(i+1)) >= 0 && hexValue(l.At(i+2)) >= 0:
			i += 3
		case local && c == '\\' && strings.IndexByte(`_~.-!$&'()*+,;=/?#@%`, l.At(i+1)) >= 0:
			i, plain = i+2, false
		default:
			return end, plain
		}
		end = i
	}
}

// beginsLabel reports whether a blank node's label or a local name may begin with r.
func beginsLabel(r rune) bool { return source.IsNameStart(r) || r == '_' || '0' <= r && r <= '9' }

// prefixEnd returns the end of the prefix or keyword at l.pos, which may be empty.
func (l *lexer) prefixEnd() int {
	if r, _ := l.runeAt(l.pos); !source.IsNameStart(r) {
		return l.pos
	}
	end, _ := l.nameEnd(l.pos, false)
	return end
}

// scanName reads a prefixed name or a keyword.
func (l *lexer) scanName() {
	if l.scanSimpleName() {
		return
	}
	// A keyword ends at a dot, and a prefix need not. Without this memory each word of
	// "a.a.a.a…" would search the rest of the run for a colon.
	if at := l.Offset(l.pos); l.colonless[0] < at && at < l.colonless[1] {
		l.scanKeyword(int(l.colonless[1] - l.Offset(0)))
		return
	}
	colon := l.prefixEnd()
	if l.At(colon) != ':' {
		l.colonless = [2]int64{l.Offset(l.pos), l.Offset(colon)}
		l.scanKeyword(colon)
		return
	}
	prefix := l.View(l.pos, colon)
	end, plain := colon+1, true
	if r, _ := l.runeAt(end); beginsLabel(r) || r == ':' || r == '%' || r == '\\' {
		end, plain = l.nameEnd(end, true)
	}
	l.pos = end
	declared, ok := l.prefixes[prefix]
	namespace := declared.namespace
	if !ok {
		if prefix != "" || l.base == "" {
			l.void("the prefix " + rdf.Excerpt(prefix+":") + " is not declared")
			return
		}
		l.flawed(`the prefix ":" is not declared; N3 takes it as <#>`)
		namespace = rdf.Resolve(l.base, "#")
	}
	local := l.View(colon+1, end)
	if !plain {
		local = l.valid(strings.ReplaceAll(local, `\`, ""))
	}
	l.expand(namespace, local)
}

// scanSimpleName reads the usual prefixed name: declared, in ASCII, with no dot or escape,
// and with white space or a separator after it. It leaves any other to scanName.
func (l *lexer) scanSimpleName() bool {
	b, names := l.Bytes[l.pos:], nameBytes
	colon := 0
	for colon < len(b) && names[b[colon]] {
		colon++
	}
	if colon == len(b) || b[colon] != ':' {
		return false
	}
	end := colon + 1
	for end < len(b) && names[b[end]] {
		end++
	}
	if end == len(b) || b[end] > ' ' && b[end] != ',' && b[end] != ';' || b[colon+1] == '-' {
		return false
	}
	prefix := source.View(b[:colon])
	recent := &l.recent[(colon+int(b[0]))%len(l.recent)]
	if recent.namespace == "" || recent.prefix != prefix {
		declared, ok := l.prefixes[prefix]
		if !ok {
			return false
		}
		*recent = declared
	}
	l.pos += end
	l.expand(recent.namespace, source.View(b[colon+1:end]))
	return true
}

// declaration is what a prefix directive says.
type declaration struct{ prefix, namespace string }

func (l *lexer) declare(prefix, namespace string) {
	if old, known := l.prefixes[prefix]; !known || len(namespace) > len(old.namespace) {
		l.Keep(source.DeclarationCost + len(prefix) + len(namespace))
	}
	l.prefixes[prefix] = declaration{prefix, namespace}
	clear(l.recent[:])
}

func (l *lexer) expand(namespace, local string) {
	l.Expand(len(namespace))
	l.iri = append(append(l.iri[:0], namespace...), local...)
	l.tok.kind, l.tok.term, l.tok.longhand = iriToken, rdf.IRI(source.View(l.iri)), false
}

func (l *lexer) scanKeyword(end int) {
	word, _, _ := strings.Cut(l.View(l.pos, end), ".")
	switch word {
	case "":
		l.rubbish()
	case "true", "false":
		l.tok.kind, l.tok.term = literalToken, rdf.Typed(word, xsdBoolean)
		l.pos += len(word)
	case "a":
		l.word(l.pos + 1)
	default:
		l.word(end)
	}
}

// scanPrefix reads the name that a prefix directive declares, if that is what comes next.
func (l *lexer) scanPrefix() (string, bool) {
	l.pos = l.afterSpace(l.pos)
	colon := l.prefixEnd()
	if l.At(colon) != ':' {
		return "", false
	}
	prefix := strings.Clone(l.View(l.pos, colon))
	l.pos = colon + 1
	return prefix, true
}

func (l *lexer) scanBlank() {
	from := l.pos + 2
	if r, _ := l.runeAt(from); l.At(l.pos+1) != ':' || !beginsLabel(r) {
		l.rubbish()
		return
	}
	end, plain := l.nameEnd(from, false)
	label := l.View(from, end)
	if !plain {
		label = l.valid(label)
	}
	l.tok.kind, l.tok.term, l.tok.longhand, l.pos = blankToken, rdf.Blank(label), true, end
}

func (l *lexer) valid(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	l.flawed(notUTF8)
	return rdf.RepairUTF8(text)
}
