package routeflag

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxFileSize is room for a few million seeds.
const maxFileSize = 256 * megabyte

// readInput reads a file, or standard input for "-", and returns the name by which errors call it.
func readInput(name string, stdin io.Reader) (label, text string, err error) {
	if name == "-" && stdin != nil {
		label = "standard input"
		text, err = readText(label, stdin)
		return label, text, err
	}
	file, err := os.Open(name)
	if err != nil {
		return name, "", unreadable(name, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	text, err = readText(name, file)
	return name, text, err
}

// readText returns a file as UTF-8 with LF line ends, whichever Unicode encoding and line ends it has.
// The bytes of a legacy code page are left as they are: a wrong guess at which one would silently change IRIs.
func readText(name string, r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return "", unreadable(name, err)
	}
	if len(data) > maxFileSize {
		return "", fmt.Errorf("%s is larger than %d MB, the limit for a route file or seed list", name, maxFileSize/megabyte)
	}
	wide := wideEncoding(data)
	if wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", unreadable(name, err)
		}
	}
	// DOS programs end a file with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	number := 0
	for line := range strings.Lines(text) {
		number++
		switch {
		case strings.ContainsRune(line, 0):
			return "", fmt.Errorf("%s, line %d: this is not plain text; save the file as UTF-8 text", name, number)
		case wide != nil && strings.ContainsRune(line, utf8.RuneError):
			return "", notUnicode(name, number)
		}
	}
	return text, nil
}

func notUnicode(name string, line int) error {
	return fmt.Errorf("%s, line %d: this is neither UTF-8 nor UTF-16; save the file as UTF-8", name, line)
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the zeros in a first ASCII character.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), data[0] != 0 && data[1] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), data[0] == 0 && data[1] != 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// isBlank includes the invisible characters that come with pasted text and with files joined by cat.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b'
}

func trim(text string) string { return strings.TrimFunc(text, isBlank) }
