package turtle

import (
	"regexp"
	"strings"
)

// maxBrokenString is how far past its first line the end of a short string is looked for.
const maxBrokenString = 256 << 10

// brokenString takes a string whose text begins at from, and which is not closed where it should be. If it only has
// raw line breaks, its closing quote is returned. Otherwise the token becomes a bad one.
func (l *lexer) brokenString(from int, quote byte, long bool) (end int, closed bool) {
	const unclosed = "a string has no closing quote"
	lineEnd := l.Span(from, lineBytes)
	if long || l.strict {
		l.bad(l.beforePunctuation(from, lineEnd), unclosed)
		return 0, false
	}
	first := strings.TrimRight(l.View(from, lineEnd), " \t")
	if strings.HasPrefix(strings.TrimLeft(first, " \t"), ";") {
		l.bad(from, unclosed) // the quote that is left over at the end of "5" disk"
		return 0, false
	}
	end, quotes := l.lastQuote(lineEnd, quote)
	switch {
	case quotes == 1:
		l.flawed("a short string has a raw line break")
		return end, true
	case quotes > 1 && !strings.HasSuffix(first, ";") && !strings.HasSuffix(first, " ."):
		l.bad(end+1, "a string has line breaks and quotes that are not escaped")
	default:
		l.bad(l.beforePunctuation(from, lineEnd), unclosed)
	}
	return 0, false
}

var tripleStart = regexp.MustCompile(`^(?:<[^<>\s]+>|_:\S+)[ \t]*<[^<>\s]+>[ \t]*[<"_]`)

// beginsTriple reports whether the line at i begins as one of N-Triples does.
func (l *lexer) beginsTriple(i int) bool {
	end := l.Span(i, lineBytes)
	return tripleStart.MatchString(l.View(i, end))
}

// atNextTriple reports whether a line of N-Triples begins at the current token, in a document of such lines.
func (l *lexer) atNextTriple() bool { return l.lines && l.tok.newLine && l.beginsTriple(l.tok.start) }

// lastQuote looks at the lines after i for the end of a string that is open. Sound Turtle has its quotes in pairs,
// so that is on the first line with an odd number: the one after which the statement plainly goes on. It returns
// where that is and how many quotes lead up to it, itself included, or 0.
func (l *lexer) lastQuote(i int, quote byte) (end, quotes int) {
	for limit := i + maxBrokenString; i < limit && l.Has(i); i++ {
		before, closing := quotes, 0
		for ; i < limit && l.Has(i) && lineBytes[l.At(i)]; i++ {
			switch l.At(i) {
			case '\\':
				if lineBytes[l.At(i+1)] {
					i++
				}
			case quote:
				if quotes++; closing == 0 && quotes%2 == 1 && l.endsObject(i+1) {
					end, closing = i, quotes
				}
			}
		}
		if (quotes-before)%2 == 1 {
			return end, closing
		}
	}
	return 0, 0
}

// endsObject reports whether what stands at i could follow a string in a statement.
func (l *lexer) endsObject(i int) bool {
	if l.At(i) == '@' || l.HasPrefix(i, "^^") {
		return true
	}
	for l.At(i) == ' ' || l.At(i) == '\t' {
		i++
	}
	switch c := l.At(i); c {
	case '.':
		return l.At(i+1) <= ' ' || l.At(i+1) == '}'
	case '<', '_':
		return strings.HasSuffix(strings.TrimRight(l.View(i, l.Span(i, stringBytes)), " \t"), ".") // a graph's name
	default:
		return !l.Has(i) || strings.IndexByte(";,])}~{>\r\n", c) >= 0
	}
}

// beforePunctuation shortens a token that was never closed, so that the dot or semicolon
// at the end of its line can still tell how the document goes on.
func (l *lexer) beforePunctuation(from, end int) int {
	text := strings.TrimRight(l.View(from, end), " \t")
	if strings.HasSuffix(text, ".") || strings.HasSuffix(text, ";") {
		return from + len(text) - 1
	}
	return end
}
