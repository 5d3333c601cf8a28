package decode

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/nautilod/swget/internal/rdf"
)

var (
	xmlCharset  = regexp.MustCompile(`^<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)`)
	metaCharset = regexp.MustCompile(`(?i)<meta\s[^>]*charset\s*=\s*["']?([-\w:.]+)`)
)

// transcode makes the stream valid UTF-8. The bytes count for more than the label, which is often a server's
// default: first a byte-order mark, then text that is plainly UTF-16 or UTF-8, then the declared charset.
func (s *Stream) transcode(contentType string, warn func(rdf.Warning)) error {
	head, whole, err := s.peek(headSize)
	if err != nil {
		return err
	}
	if wide := wideEncoding(head); wide != nil {
		s.push(transform.NewReader(s.r, wide.NewDecoder()))
		return nil
	}
	var declared encoding.Encoding
	if rest, marked := bytes.CutPrefix(head, []byte("\uFEFF")); marked {
		_, _ = s.r.Discard(len(head) - len(rest))
		head = rest
	} else {
		declared = declaredEncoding(contentType, head)
	}
	if !whole {
		head = head[:len(head)-partialRune(head)]
	}
	valid := utf8.Valid(head)
	switch {
	case declared != nil && (!valid || declared != charmap.Windows1252):
		s.push(transform.NewReader(s.r, declared.NewDecoder()))
	case valid && whole:
	case declared != nil:
		s.push(transform.NewReader(s.r, &repair{warn: func(rdf.Warning) {}}))
	default:
		s.push(transform.NewReader(s.r, &repair{warn: warn}))
	}
	return nil
}

// wideEncoding recognises UTF-16 and UTF-32. Every syntax begins with ASCII, so they show without a mark too.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 2 {
		return nil
	}
	var b [4]byte
	n := copy(b[:], head)
	switch zero := [4]bool{b[0] == 0, b[1] == 0, n > 2 && b[2] == 0, n > 3 && b[3] == 0}; {
	case n == 4 && b == [4]byte{0xff, 0xfe, 0, 0} || zero == [4]bool{false, true, true, true}:
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case b == [4]byte{0, 0, 0xfe, 0xff} || zero == [4]bool{true, true, true, false}:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case b[0] == 0xff && b[1] == 0xfe || zero == [4]bool{false, true, false, true}:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case b[0] == 0xfe && b[1] == 0xff || zero == [4]bool{true, false, true, false}:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// declaredEncoding returns the legacy charset named by the header, the XML declaration or a meta element, or nil.
// As in browsers, ISO-8859-1 and ASCII mean Windows-1252.
func declaredEncoding(contentType string, head []byte) encoding.Encoding {
	_, label, _ := strings.Cut(strings.ToLower(contentType), "charset=")
	label, _, _ = strings.Cut(label, ";")
	if e := legacyEncoding(label); e != nil {
		return e
	}
	head = bytes.TrimLeft(head[:min(len(head), 2048)], space)
	if label != "" && utf8.Valid(head[:len(head)-partialRune(head)]) || !isMarkup(head) {
		return nil
	}
	for _, pattern := range []*regexp.Regexp{xmlCharset, metaCharset} {
		if m := pattern.FindSubmatch(head); m != nil {
			return legacyEncoding(string(m[1]))
		}
	}
	return nil
}

func legacyEncoding(label string) encoding.Encoding {
	if label = strings.ToLower(strings.Trim(label, `"' `)); label == "" || strings.HasPrefix(label, "utf") {
		return nil
	}
	e, err := htmlindex.Get(label)
	if err != nil || e == encoding.Replacement {
		return nil
	}
	if name, _ := htmlindex.Name(e); strings.HasPrefix(name, "utf") {
		return nil
	}
	return e
}

// partialRune returns the length of the unfinished character at the end of b.
func partialRune(b []byte) int {
	for n := 1; n < utf8.UTFMax && n <= len(b); n++ {
		if tail := b[len(b)-n:]; utf8.RuneStart(tail[0]) {
			if utf8.FullRune(tail) {
				break
			}
			return n
		}
	}
	return 0
}

// repair passes UTF-8 through, and reads any other byte as Windows-1252. It warns of the first.
type repair struct {
	transform.NopResetter
	warn   func(rdf.Warning)
	warned bool
	// line and column count what has been passed, from zero.
	line, column int
}

func (t *repair) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if chunk := src[:min(len(src), len(dst))]; utf8.Valid(chunk[:len(chunk)-partialRune(chunk)]) {
		nSrc = copy(dst, chunk[:len(chunk)-partialRune(chunk)])
		nDst = nSrc
		t.advance(src[:nSrc])
	}
	for nSrc < len(src) {
		if !atEOF && !utf8.FullRune(src[nSrc:]) {
			return nDst, nSrc, transform.ErrShortSrc
		}
		if len(dst)-nDst < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		r, size := utf8.DecodeRune(src[nSrc:])
		if r == utf8.RuneError && size == 1 {
			t.report(src[nSrc])
			r = charmap.Windows1252.DecodeByte(src[nSrc])
		}
		t.advance(src[nSrc : nSrc+size])
		nDst += utf8.EncodeRune(dst[nDst:], r)
		nSrc += size
	}
	return nDst, nSrc, nil
}

func (t *repair) advance(text []byte) {
	if i := bytes.LastIndexByte(text, '\n'); i >= 0 {
		t.line, t.column, text = t.line+bytes.Count(text, []byte{'\n'}), 0, text[i+1:]
	}
	t.column += utf8.RuneCount(text)
}

func (t *repair) report(b byte) {
	if !t.warned {
		t.warned = true
		t.warn(rdf.Warning{Line: t.line + 1, Column: t.column + 1, Message: fmt.Sprintf("byte 0x%02X is not UTF-8, and no other charset is declared", b)})
	}
}

// foreignLines returns what turns a text's line ends into LF, so that a literal of several lines does not depend
// on where a file was saved. It returns nil for a text whose first line ends in LF: there a CR is meant.
func foreignLines(head []byte) transform.Transformer {
	switch i := bytes.IndexByte(head, '\n'); {
	case i > 0 && head[i-1] == '\r':
		return unixLines{}
	case i < 0 && bytes.Contains(head, []byte(".\r")):
		return unixLines{bareCR: true}
	}
	return nil
}

// unixLines turns CRLF into LF, and with bareCR a lone CR too.
type unixLines struct {
	transform.NopResetter
	bareCR bool
}

func (t unixLines) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for ; nSrc < len(src); nSrc++ {
		c := src[nSrc]
		switch {
		case c == '\r' && nSrc+1 == len(src) && !atEOF:
			return nDst, nSrc, transform.ErrShortSrc
		case c == '\r' && nSrc+1 < len(src) && src[nSrc+1] == '\n':
		case nDst == len(dst):
			return nDst, nSrc, transform.ErrShortDst
		default:
			if c == '\r' && t.bareCR {
				c = '\n'
			}
			dst[nDst] = c
			nDst++
		}
	}
	return nDst, nSrc, nil
}
