package nautilod

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// scanner reads the tokens of a source. The parser asks for the token that it wants, because "<",
// "{" and "?" each begin different tokens in different places.
type scanner struct {
	*source
	pos int
}

func (s *scanner) rest() string { return s.text[s.pos:] }

// since is the text from start to the current position.
func (s *scanner) since(start int) span { return span{s.source, start, s.pos} }

// skip moves past white space and comments, and returns the position of the next token.
func (s *scanner) skip() int {
	for {
		s.while(unicode.IsSpace)
		if !strings.HasPrefix(s.rest(), "#") {
			return s.pos
		}
		s.while(func(r rune) bool { return r != '\n' && r != '\r' })
	}
}

func (s *scanner) while(accept func(rune) bool) string {
	rest := s.rest()
	taken := rest[:len(rest)-len(strings.TrimLeftFunc(rest, accept))]
	s.pos += len(taken)
	return taken
}

func (s *scanner) at(token string) bool {
	s.skip()
	return strings.HasPrefix(s.rest(), token)
}

func (s *scanner) atEnd() bool { return s.skip() == len(s.text) }

// take moves past the given tokens if they all come next.
func (s *scanner) take(tokens ...string) bool {
	start := s.skip()
	for _, token := range tokens {
		if !s.at(token) {
			s.pos = start
			return false
		}
		s.pos += len(token)
	}
	return true
}

// expected reports that the next token is not the wanted one.
func (s *scanner) expected(what, hint string) error {
	start := s.skip()
	if s.atEnd() {
		return s.since(start).fail("expected "+what+", found the end", hint)
	}
	ahead := *s
	if ahead.while(func(r rune) bool { return isNameChar(r) || r == ':' }) == "" {
		_, size := utf8.DecodeRuneInString(s.rest())
		ahead.pos += size
	}
	found := ahead.since(start)
	return found.fail(fmt.Sprintf("expected %s, found %q", what, shorten(found.text(), 40)), hint)
}

func isNameChar(r rune) bool {
	return r == '_' || r == '-' || r == '·' || unicode.In(r, unicode.L, unicode.Nd, unicode.M)
}

func (s *scanner) digits() string {
	s.skip()
	return s.while(func(r rune) bool { return '0' <= r && r <= '9' })
}

// name reads the name of a prefix, an action, an argument or a definition, if one comes next.
func (s *scanner) name() string {
	s.skip()
	if r, _ := utf8.DecodeRuneInString(s.rest()); r != '_' && !unicode.IsLetter(r) {
		return ""
	}
	return s.while(func(r rune) bool { return isNameChar(r) || r == '.' })
}

// keyword moves past word, in any case, unless it is the prefix of a prefixed name.
func (s *scanner) keyword(word string) bool {
	ahead := *s
	if !strings.EqualFold(ahead.name(), word) || strings.HasPrefix(ahead.rest(), ":") && word != "PREFIX" {
		return false
	}
	// "PREFIX:<...>" declares the empty prefix, but "prefix:name" is a predicate.
	if after := ahead; strings.HasPrefix(ahead.rest(), ":") && !after.take(":", "<") {
		return false
	}
	*s = ahead
	return true
}

// escapable is the punctuation that may follow a backslash in a prefixed name.
const escapable = `_~.-!$&'()*+,;=/?#@%`

// local reads what follows the colon of a prefixed name. A backslash escapes punctuation, as in SPARQL.
func (s *scanner) local() string {
	var b strings.Builder
	for {
		b.WriteString(s.while(func(r rune) bool { return isNameChar(r) || r == ':' || r == '%' }))
		rest := s.rest()
		afterDots := strings.TrimLeft(rest, ".")
		switch next, _ := utf8.DecodeRuneInString(afterDots); {
		case len(rest) > 1 && rest[0] == '\\' && strings.IndexByte(escapable, rest[1]) >= 0:
			b.WriteByte(rest[1])
			s.pos += 2
		case afterDots != rest && (isNameChar(next) || strings.ContainsRune(`:%\`, next)):
			b.WriteString(s.while(func(r rune) bool { return r == '.' }))
		default:
			return b.String()
		}
	}
}

func isIRIChar(r rune) bool { return r > ' ' && !strings.ContainsRune("<>\"{}|^`", r) }

// bracketed reads <...> and returns what is inside.
func (s *scanner) bracketed() (string, error) {
	start := s.skip()
	if !s.take("<") {
		return "", s.expected("an IRI in angle brackets", "")
	}
	text := s.while(isIRIChar)
	if !strings.HasPrefix(s.rest(), ">") {
		return "", s.since(s.pos).fail(`expected ">" to end the IRI`,
			"an IRI cannot hold a space or any of <\"{}|^`: percent-encode them")
	}
	s.pos++
	return unescape(text, "", s.since(start))
}

// quoted reads a string in single or double quotes.
func (s *scanner) quoted() (string, error) {
	start := s.skip()
	quote := s.rest()[:1]
	if !s.skipString(quote) {
		return "", s.since(start).fail("expected "+quote+" to end this string on the same line", `write a line break as \n`)
	}
	return unescape(s.text[start+1:s.pos-1], `tbnrf"'\`, s.since(start))
}

// skipString moves past the string that quote opens, and reports whether it was closed.
func (s *scanner) skipString(quote string) bool {
	for s.pos += len(quote); s.pos < len(s.text); s.pos++ {
		switch rest := s.rest(); {
		case strings.HasPrefix(rest, quote):
			s.pos += len(quote)
			return true
		case rest[0] == '\n' && len(quote) == 1:
			return false
		case rest[0] == '\\' && len(rest) > 1:
			s.pos++
		}
	}
	return false
}

// unescape resolves \u and \U, and a backslash before one of the given letters.
func unescape(text, letters string, where span) (string, error) {
	var b strings.Builder
	for {
		i := strings.IndexByte(text, '\\')
		if i < 0 {
			return b.String() + text, nil
		}
		b.WriteString(text[:i])
		text = text[i:]
		if len(text) > 1 && strings.IndexByte(letters+"uU", text[1]) >= 0 {
			// UnquoteChar accepts an escaped quote only if it is the one that it is given.
			if r, _, tail, err := strconv.UnquoteChar(text, text[1]); err == nil {
				b.WriteRune(r)
				text = tail
				continue
			}
		}
		return "", where.fail("invalid escape "+shorten(text, 6), `write a character as \uXXXX, and a backslash in a string as \\`)
	}
}

// query reads [...] around SPARQL and returns what is inside. It knows just enough of SPARQL's
// tokens to tell the closing bracket from one in a string, an IRI, a comment or a blank node.
func (s *scanner) query() (span, error) {
	open := s.skip()
	s.pos++
	for depth := 1; !s.atEnd(); {
		start := s.pos
		switch rest := s.rest(); rest[0] {
		case '"', '\'':
			quote := rest[:1]
			if long := strings.Repeat(quote, 3); strings.HasPrefix(rest, long) {
				quote = long
			}
			if !s.skipString(quote) {
				return span{}, s.since(start).fail("expected "+quote+" to end this string", "")
			}
			continue
		case '<':
			s.pos++
			if s.while(isIRIChar); !strings.HasPrefix(s.rest(), ">") {
				s.pos = start // less than
			}
		case '\\':
			s.pos = min(s.pos+1, len(s.text)-1)
		case '[':
			depth++
		case ']':
			depth--
		}
		_, size := utf8.DecodeRuneInString(s.rest())
		s.pos += size
		if depth == 0 {
			return span{s.source, open + 1, s.pos - 1}, nil
		}
	}
	return span{}, span{s.source, open, open + 1}.fail(`expected "]" to close this bracket`, "")
}

// prologue reads PREFIX lines into known.
func (s *scanner) prologue(known namespaces) error {
	for s.keyword("PREFIX") {
		prefix, iri, where, err := s.declaration()
		if err != nil {
			return err
		}
		other, local, absolute := splitPrefix(iri)
		if !absolute {
			return where.fail(fmt.Sprintf("%q is not an absolute IRI", shorten(iri, 80)), "")
		}
		if namespace, ok := known[other]; ok && !strings.HasPrefix(local, "//") {
			iri = namespace + local
		}
		known[prefix] = iri
	}
	return nil
}

// declaration reads what follows the word PREFIX.
func (s *scanner) declaration() (prefix, iri string, where span, err error) {
	prefix = s.name()
	if !s.take(":") {
		return "", "", span{}, s.expected(`a prefix and ":"`, "write PREFIX name: <IRI>")
	}
	start := s.skip()
	iri, err = s.bracketed()
	return prefix, iri, s.since(start), err
}
