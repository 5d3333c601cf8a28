package rdfxml

import (
	"encoding/xml"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

type entity struct {
	text     []byte
	external bool
}

// referenceCost is what a reference counts for besides its text, so that a great many
// empty ones meet the limit too.
const referenceCost = 16

var declarationBytes = source.SetOf(func(c byte) bool { return strings.IndexByte(`"'[]<>`, c) < 0 })

// doctype reads the entities that a DOCTYPE declares, and passes over the rest of it.
func (s *scanner) doctype() {
	s.pos += len("<!DOCTYPE")
	for inSubset := false; s.document.Err == nil; {
		s.pos = s.Span(s.pos, declarationBytes)
		s.begin()
		switch c := s.At(s.pos); {
		case !s.Has(s.pos):
			s.cutOff("the DOCTYPE")
		case c == '"' || c == '\'':
			s.quoted()
		case s.HasPrefix(s.pos, "<!--") || s.HasPrefix(s.pos, "<?"):
			s.markup()
		case s.HasPrefix(s.pos, "<!ENTITY"):
			s.declareEntity()
		default:
			if s.pos++; c == '>' && !inSubset {
				return
			}
			inSubset = c == '[' || inSubset && c != ']'
		}
	}
}

func (s *scanner) declareEntity() {
	s.pos = s.Span(s.pos+len("<!ENTITY"), spaceBytes)
	name := s.scanName()
	s.pos = s.Span(s.pos, spaceBytes)
	raw, internal := s.quoted()
	if _, known := s.entities[name]; known || name == "" { // a parameter entity has % for a name
		return
	}
	// Character references are replaced now, and entity references at each use.
	var text []byte
	for rest := s.characters(raw); ; {
		before, after, found := strings.Cut(rest, "&#")
		if text = append(text, before...); !found {
			break
		}
		reference := referenceAt(rest[len(before):])
		if character, ok := s.character(reference); ok {
			text, rest = append(text, character...), after[len(reference):]
		} else {
			text, rest = append(text, "&#"...), after
		}
	}
	if s.entities == nil {
		s.entities = map[string]entity{}
	}
	s.document.Keep(source.DeclarationCost + len(name) + len(text))
	s.entities[strings.Clone(name)] = entity{text, !internal}
}

// referenceAt returns what stands between the & that text begins with and its semicolon, or "".
func referenceAt(text string) string {
	end := 1
	if strings.HasPrefix(text, "&#") {
		end++
	}
	for end < len(text) && nameBytes[text[end]] {
		end++
	}
	if end == len(text) || text[end] != ';' {
		return ""
	}
	return text[1:end]
}

// character resolves a character reference, or an entity that XML itself defines.
func (s *scanner) character(reference string) (string, bool) {
	switch reference {
	case "amp":
		return "&", true
	case "lt":
		return "<", true
	case "gt":
		return ">", true
	case "quot":
		return `"`, true
	case "apos":
		return "'", true
	}
	digits, numeric := strings.CutPrefix(reference, "#")
	if !numeric {
		return "", false
	}
	base := 10
	if strings.HasPrefix(digits, "x") {
		digits, base = digits[1:], 16
	}
	code, err := strconv.ParseUint(digits, base, 31)
	if err != nil {
		return "", false
	}
	r := rune(code)
	if !utf8.ValidRune(r) || r < ' ' && !spaceBytes[r] || r == 0xFFFE || r == 0xFFFF {
		s.tolerate("XML does not allow the character &" + reference + ";")
	}
	return string(r), true
}

// resolve returns what a reference stands for: characters, or an entity's text that is
// still to be read. size is how much of the input that takes the place of.
func (s *scanner) resolve(reference string, depth int) (characters string, text []byte, size int) {
	size = len(reference) + len("&;")
	if characters, ok := s.character(reference); ok {
		return characters, nil, size
	}
	e, declared := s.entities[reference]
	switch {
	case reference == "":
		s.tolerate(`a "&" must be written &amp;`)
		return "&", nil, 1
	case !declared:
		s.tolerate("the entity " + rdf.Excerpt(reference) + " is not declared")
		if characters, ok := xml.HTMLEntity[reference]; ok {
			return characters, nil, size
		}
		return "&", nil, 1
	case e.external:
		s.tolerate("the entity " + rdf.Excerpt(reference) + " is external, and is never loaded")
	case depth >= MaxEntityDepth:
		s.stop(&rdf.LimitError{Limit: "the nesting of entities", Max: MaxEntityDepth})
	}
	s.expanded += int64(len(e.text) + referenceCost)
	if limit := EntityAllowance + EntityFactor*s.document.Offset(len(s.document.Bytes)); s.expanded > limit {
		s.stop(&rdf.LimitError{Limit: "the bytes that entities expand to", Max: limit})
	}
	return "", e.text, size
}

// contentReference reads a reference between tags. An entity's text may have markup, so it
// becomes the input for a while.
func (s *scanner) contentReference() {
	end := s.Span(s.pos+2, nameBytes)
	s.Has(end)
	characters, text, size := s.resolve(referenceAt(s.View(s.pos, min(end+1, len(s.Bytes)))), len(s.suspended))
	if s.pos += size; len(text) == 0 {
		s.tok.kind, s.tok.text = textToken, characters
		return
	}
	s.suspended = append(s.suspended, s.input)
	s.input = input{Window: source.Fixed(text)}
}

// expandValue appends an attribute's value to s.values, with its references replaced and
// its own line ends and tabs as spaces.
func (s *scanner) expandValue(raw string, depth int) {
	for i := 0; i < len(raw) && s.document.Err == nil; i++ {
		switch c := raw[i]; {
		case c == '&':
			characters, text, size := s.resolve(referenceAt(raw[i:]), depth)
			s.values = append(s.values, characters...)
			s.expandValue(source.View(text), depth+1)
			s.keepBuffers()
			i += size - 1
		case spaceBytes[c]:
			s.values = append(s.values, ' ')
		case c == '<':
			s.tolerate(`a "<" in an attribute must be written &lt;`)
			fallthrough
		default:
			s.values = append(s.values, c)
		}
	}
}
