package rdfxml

import (
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

// name is an element's or an attribute's. One whose prefix is not declared has no space.
type name struct{ raw, prefix, local, space string }

// is reports whether n is the given name of the RDF vocabulary.
func (n name) is(local string) bool { return n.local == local && n.space == rdf.NamespaceRDF }

type attribute struct {
	name
	value string
}

// elements are those that are open, and the namespaces that they declare.
type elements struct {
	stack      []openElement
	names      []byte
	namespaces map[string]string
	shadowed   []binding
	closing    int  // end tokens that are due
	searches   int  // by abandonParent
	inText     bool // the parser is reading the text of the innermost element
}

// openElement has the lengths that names and shadowed had before it.
type openElement struct{ names, shadowed int }

type binding struct{ prefix, space string }

// bind sets a prefix in namespaces, and notes what unbind must put back.
func bind(namespaces map[string]string, shadowed []binding, b binding) []binding {
	shadowed = append(shadowed, binding{b.prefix, namespaces[b.prefix]})
	namespaces[b.prefix] = b.space
	return shadowed
}

func unbind(namespaces map[string]string, shadowed []binding, keep int) []binding {
	for i := len(shadowed) - 1; i >= keep; i-- {
		if b := shadowed[i]; b.space == "" {
			delete(namespaces, b.prefix)
		} else {
			namespaces[b.prefix] = b.space
		}
	}
	return shadowed[:keep]
}

// innermost returns the name of the open element that is up levels above the current one.
func (e *elements) innermost(up int) string {
	i, end := len(e.stack)-1-up, len(e.names)
	if up > 0 {
		end = e.stack[i+1].names
	}
	return source.View(e.names[e.stack[i].names:end])
}

var (
	unquotedBytes = source.SetOf(func(c byte) bool { return !spaceBytes[c] && c != '>' && c != '<' })
	inTagBytes    = source.SetOf(func(c byte) bool { return c != '>' && c != '<' })
)

func (s *scanner) scanName() string {
	from := s.pos
	s.pos = s.Span(from, nameBytes)
	return s.characters(s.View(from, s.pos))
}

func (s *scanner) startTag() {
	if len(s.stack) == MaxDepth {
		s.stop(&rdf.LimitError{Limit: "the nesting of elements", Max: MaxDepth})
		return
	}
	s.pos++
	raw := s.scanName()
	s.stack = append(s.stack, openElement{len(s.names), len(s.shadowed)})
	s.names = append(s.names, raw...)
	s.tok.attributes, s.tok.garbled, s.values = s.tok.attributes[:0], false, s.values[:0]
	for s.document.Err == nil && s.attribute() {
		s.keepBuffers()
	}
	s.tok.kind, s.tok.name = startToken, s.qualify(raw, true)
	for i := range s.tok.attributes {
		a := &s.tok.attributes[i]
		a.name = s.qualify(a.raw, false)
	}
	if len(s.tok.attributes) > 1 {
		s.checkRepeats()
	}
}

// attribute reads the next attribute, or the end of the tag and returns false.
func (s *scanner) attribute() bool {
	before := s.pos
	s.pos = s.Span(s.pos, spaceBytes)
	switch c := s.At(s.pos); {
	case c == '>':
		s.pos++
		return false
	case c == '/' && s.At(s.pos+1) == '>':
		s.pos, s.closing = s.pos+2, 1
		return false
	case !s.Has(s.pos):
		s.cutOff("a tag")
		return false
	case c == '<':
		s.garble("a tag has no closing >")
		return false
	case !nameBytes[c]:
		s.garble("expected an attribute or the end of the tag")
		s.pos++
		return true
	case s.pos == before:
		s.tolerate("expected a space before an attribute")
	}
	raw := s.scanName()
	if s.pos = s.Span(s.pos, spaceBytes); s.At(s.pos) != '=' {
		s.garble("the attribute " + rdf.Excerpt(raw) + " has no value")
		return true
	}
	s.pos = s.Span(s.pos+1, spaceBytes)
	value := s.attributeValue()
	if raw == "xmlns" || strings.HasPrefix(raw, "xmlns:") {
		prefix := raw[min(len(raw), len("xmlns:")):]
		s.shadowed = bind(s.namespaces, s.shadowed, binding{strings.Clone(prefix), strings.Clone(value)})
	} else {
		s.tok.attributes = append(s.tok.attributes, attribute{name{raw: raw}, value})
	}
	return true
}

func (s *scanner) garble(message string) {
	s.tok.garbled = true
	s.tolerate(message)
}

func (s *scanner) attributeValue() string {
	from := s.pos
	raw, quoted := s.quoted()
	if strings.HasSuffix(raw, "=") && strings.Contains(raw, "<") {
		// The quote that ended it opens a value in a later tag.
		s.garble("an attribute's value has no closing quote")
		if s.pos = s.Span(from, inTagBytes); s.HasPrefix(s.pos-1, "/>") {
			s.pos--
		}
		return ""
	}
	if !quoted {
		s.tolerate("an attribute's value must be in quotes")
		end := s.Span(s.pos, unquotedBytes)
		if end > s.pos && s.HasPrefix(end-1, "/>") {
			end--
		}
		if raw, s.pos = strings.TrimRight(s.View(s.pos, end), `"'`), end; strings.ContainsAny(raw, `"'`) {
			s.tok.garbled = true
		}
	}
	raw = s.characters(raw)
	if !strings.ContainsAny(raw, "&<\n\t") {
		return raw
	}
	from = len(s.values)
	s.expandValue(raw, 0)
	return source.View(s.values[from:])
}

// quoted reads the text between quotes, if there is a quote at s.pos.
func (s *scanner) quoted() (string, bool) {
	if c := s.At(s.pos); c != '"' && c != '\'' {
		return "", false
	}
	from := s.pos + 1
	end, found := s.Find(from, s.View(s.pos, from))
	if s.pos = end; !found {
		s.cutOff("a quoted value")
		return "", true
	}
	s.pos++
	return s.View(from, end), true
}

func (s *scanner) qualify(raw string, isElement bool) name {
	n := name{raw: raw, local: raw}
	if prefix, local, prefixed := strings.Cut(raw, ":"); prefixed {
		n.prefix, n.local, n.space = prefix, local, s.namespaces[prefix]
		// A root with no namespace is not a fault, but another kind of XML.
		if n.space == "" && (len(s.stack) > 1 || !isElement) {
			s.tolerate("the prefix " + rdf.Excerpt(prefix+":") + " is not declared")
		}
	} else if isElement {
		n.space = s.namespaces[""]
	}
	if !isNCName(n.local) {
		s.tolerate(rdf.Excerpt(raw) + " is not an XML name")
	}
	s.document.Expand(len(n.space))
	return n
}

func (s *scanner) checkRepeats() {
	seen := make(map[[2]string]bool, 8)
	for _, a := range s.tok.attributes {
		key := [2]string{a.space, a.local}
		if seen[key] || s.document.Err != nil {
			s.tolerate("the attribute " + rdf.Excerpt(a.raw) + " is given twice")
			return
		}
		seen[key] = true
	}
}

func isNCName(text string) bool {
	for i, r := range text {
		if !source.IsNameStart(r) && r != '_' && (i == 0 || r != '.' && !source.IsNameChar(r)) {
			return false
		}
	}
	return text != ""
}

// maxUnclosed is how many open elements one end tag may close on its way to its own.
const maxUnclosed = 32

func (s *scanner) endTag() {
	s.pos += len("</")
	raw := s.scanName()
	if s.pos = s.Span(s.pos, spaceBytes); s.At(s.pos) != '>' {
		if s.pos = s.Span(s.pos, inTagBytes); !s.Has(s.pos) {
			s.cutOff("a tag")
			return
		}
		s.tolerate("an end tag has no closing >")
	}
	if s.At(s.pos) == '>' {
		s.pos++
	}
	for up := range min(len(s.stack), maxUnclosed) {
		if s.innermost(up) == raw {
			if s.closing = up + 1; up > 0 {
				s.tolerate("the element " + rdf.Excerpt(s.innermost(0)) + " has no end tag")
			}
			return
		}
	}
	if len(s.stack) > 0 && s.innermost(len(s.stack)-1) == raw {
		s.closing = len(s.stack)
	} else if len(s.stack) > 0 && s.inText {
		s.closing = 1 // a misspelt end tag: going on would take the next properties for text
	} else {
		s.doubts, s.strayIndent = s.doubts+1, s.indent
	}
	s.tolerate("the end tag " + rdf.Excerpt(raw) + " does not match the element that is open")
}

func (s *scanner) closeElement() {
	last := s.stack[len(s.stack)-1]
	s.tok.kind, s.tok.name = endToken, name{raw: s.innermost(0)}
	s.stack, s.names = s.stack[:len(s.stack)-1], s.names[:last.names]
	s.shadowed = unbind(s.namespaces, s.shadowed, last.shadowed)
	s.closing--
	if s.tok.garbled = s.closing > 0; s.tok.garbled {
		s.doubts++
	}
}

// How far abandonParent looks for an end tag, and how often in one document.
const maxSearch, maxSearches = 4 << 10, 10_000

// abandonParent is called at a start tag. If the element around it seems never to end, it
// makes the tag that element's sibling, to be given again by next, and returns true.
func (s *scanner) abandonParent() bool {
	if s.searches++; s.searches > maxSearches || len(s.stack) < 3 {
		return false
	}
	s.Has(s.pos + maxSearch)
	ahead, parent := s.View(s.pos, min(s.pos+maxSearch, len(s.Bytes))), s.innermost(1)
	before, _, ends := strings.Cut(ahead, "</"+parent+">")
	if ends && s.tok.name.raw != parent && !strings.Contains(before, "<"+parent) && !strings.Contains(before, "</"+s.innermost(2)+">") {
		return false
	}
	s.doubt("the element " + rdf.Excerpt(parent) + " has no end tag")
	s.stack = s.stack[:len(s.stack)-1]
	s.names = append(s.names[:s.stack[len(s.stack)-1].names], s.tok.name.raw...)
	s.again = true
	return true
}
