package function

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode"

	"github.com/nautilod/swget/internal/rdf"
)

// maxRegexSize bounds a pattern's bytes, and its size with counted repetitions written out.
const maxRegexSize = 10_000

// rangeSize is what a range or a named class adds to that size. Compiling cannot be interrupted,
// and with the flag "i" one of these can take a millisecond.
const rangeSize = 40

// The characters of XML names, as ranges in a character class.
const (
	nameStart = `:A-Z_a-z\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}` +
		`\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}`
	nameRest = nameStart + `\-.0-9\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}`
)

// translateRegex rewrites an XPath pattern and its flags for package regexp, and measures the result.
func translateRegex(pattern, flags string) (source string, size int, err error) {
	if len(pattern) > maxRegexSize {
		return "", 0, regexTooLarge()
	}
	if strings.Trim(flags, "smixq") != "" {
		return "", 0, errors.New("the flags are s, m, i, x and q")
	}
	t := regexTranslator{rest: pattern, flags: flags}
	if t.has("q") {
		source = regexp.QuoteMeta(pattern)
	} else if source = t.pattern(); t.err != nil {
		return "", 0, t.err
	}
	for _, flag := range []string{"s", "m", "i"} {
		if t.has(flag) {
			source = "(?" + flag + ")" + source
		}
	}
	tree, err := syntax.Parse(source, syntax.Perl)
	if bad := (*syntax.Error)(nil); errors.As(err, &bad) {
		return "", 0, errors.New(bad.Code.String()) // without the source, which the user did not write
	} else if err != nil {
		return "", 0, err
	}
	if size = regexSize(tree) + t.size; size > maxRegexSize {
		return "", 0, regexTooLarge()
	}
	return source, size, nil
}

func regexTooLarge() error {
	return &rdf.LimitError{Limit: "size of a regular expression", Max: maxRegexSize}
}

func regexSize(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += regexSize(sub) * max(1, re.Min, re.Max)
	}
	return size
}

type regexTranslator struct {
	rest, flags string
	size        int // of the ranges and named classes so far
	err         error
}

func (t *regexTranslator) countRange() {
	if t.size += rangeSize; t.size > maxRegexSize {
		t.err = regexTooLarge()
	}
}

func (t *regexTranslator) has(flag string) bool { return strings.Contains(t.flags, flag) }

// take consumes one byte. Those beyond ASCII mean nothing in the syntax, so they pass through singly.
func (t *regexTranslator) take() string {
	if t.rest == "" {
		t.err = errors.New(`it ends inside [ ] or after \`)
		return ""
	}
	c := t.rest[:1]
	t.rest = t.rest[1:]
	return c
}

func (t *regexTranslator) accept(prefix string) (ok bool) {
	t.rest, ok = strings.CutPrefix(t.rest, prefix)
	return ok
}

func (t *regexTranslator) pattern() string {
	var out strings.Builder
	for t.rest != "" && t.err == nil {
		switch c := t.take(); {
		case c == "[":
			out.WriteString(t.class())
		case c == `\`:
			if text, isClass := t.escape(); isClass {
				out.WriteString("[" + text + "]")
			} else {
				out.WriteString(text)
			}
		case c == "." && !t.has("s"):
			out.WriteString(`[^\n\r]`)
		case !t.has("x") || !strings.Contains(" \t\r\n", c):
			out.WriteString(c)
		}
	}
	return out.String()
}

// escape translates what follows a backslash. A class comes without its brackets.
func (t *regexTranslator) escape() (text string, isClass bool) {
	c := t.take()
	if strings.ContainsAny(c, "dDwWsSiIcCpP") {
		t.countRange()
	}
	switch c {
	case "d":
		return `\p{Nd}`, true
	case "D":
		return `\P{Nd}`, true
	case "w":
		return `\p{L}\p{M}\p{N}\p{S}`, true
	case "W":
		return `\p{P}\p{Z}\p{C}`, true
	case "s":
		return ` \t\r\n`, true
	case "S":
		return t.subtract(`[^ \t\r\n]`, ""), true
	case "i":
		return nameStart, true
	case "I":
		return t.subtract("[^"+nameStart+"]", ""), true
	case "c":
		return nameRest, true
	case "C":
		return t.subtract("[^"+nameRest+"]", ""), true
	case "p", "P":
		if t.accept("{Is") {
			return `\` + c + "{", false // the script of that name stands in for the block
		}
		return `\` + c, false
	case "1", "2", "3", "4", "5", "6", "7", "8", "9":
		t.err = errors.New("back-references are not supported")
		return "", false
	default:
		return `\` + c, false
	}
}

// class translates a character class after its opening bracket.
func (t *regexTranslator) class() string {
	out := []byte("[")
	for t.err == nil {
		switch {
		case t.accept("]"):
			return string(out) + "]"
		case t.accept("-["):
			t.countRange()
			removed := t.class()
			if !t.accept("]") && t.err == nil {
				t.err = errors.New("a subtraction must end its character class")
			}
			if kept := t.subtract(string(out)+"]", removed); kept != "" {
				return "[" + kept + "]"
			}
			return `[^\x{0}-\x{10FFFF}]`
		case t.accept(`\`):
			text, _ := t.escape()
			out = append(out, text...)
		case t.accept("-"):
			t.countRange()
			out = append(out, '-')
		default:
			out = append(out, t.take()...)
		}
	}
	return ""
}

// subtract writes out the ranges of the characters in one class and not in another, which may be "".
func (t *regexTranslator) subtract(class, removed string) string {
	kept, gaps := t.ranges(class), t.ranges(removed)
	var out []byte
	for ; len(kept) > 0; kept = kept[2:] {
		low, high := kept[0], kept[1]
		for ; len(gaps) > 0 && gaps[0] <= high; gaps = gaps[2:] {
			if gaps[0] > low {
				out = fmt.Appendf(out, `\x{%X}-\x{%X}`, low, gaps[0]-1)
			}
			if low = max(low, gaps[1]+1); low > high {
				break // this gap may reach into the next range
			}
		}
		if low <= high {
			out = fmt.Appendf(out, `\x{%X}-\x{%X}`, low, high)
		}
	}
	return string(out)
}

// ranges returns a class as sorted pairs of first and last character.
func (t *regexTranslator) ranges(class string) []rune {
	if class == "" || t.err != nil {
		return nil
	}
	// The last code point, which is no character, keeps the parser from turning a small class into a literal.
	re, err := syntax.Parse(class+`|\x{10FFFF}`, syntax.Perl)
	switch {
	case err != nil:
		t.err = errors.New("invalid character class")
		return nil
	case re.Op == syntax.OpAnyChar:
		return []rune{0, unicode.MaxRune}
	case re.Op == syntax.OpAnyCharNotNL:
		return []rune{0, '\n' - 1, '\n' + 1, unicode.MaxRune}
	case re.Op == syntax.OpCharClass:
		return re.Rune
	}
	return nil
}
