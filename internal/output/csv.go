package output

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

var number = regexp.MustCompile(`^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$`)

// keptInCSV are the controls that belong to ordinary text, since a reader of CSV undoes no escape. The three marks
// of Arabic and Hebrew text have no more effect on its order than a letter has.
const keptInCSV = "\n\t\u061c\u200e\u200f"

// appendRecord appends one line of CSV. encoding/csv would pass control characters on, and write a lone
// empty field as a blank line, which readers skip.
func appendRecord(b []byte, fields ...string) []byte {
	if len(fields) == 1 && fields[0] == "" {
		return append(b, "\"\"\n"...)
	}
	for i, field := range fields {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendField(b, field)
	}
	return append(b, '\n')
}

func appendField(b []byte, text string) []byte {
	if isFormula(text) {
		text = "'" + text
	}
	// Where the decimal mark is a comma, spreadsheets split at semicolons, so those are quoted too.
	quoted := strings.ContainsAny(text, ",\"\n\t;")
	if !quoted && isPrintableASCII(text) {
		return append(b, text...)
	}
	if quoted {
		b = append(b, '"')
	}
	for i, r := range text {
		switch {
		case r == '"':
			b = append(b, `""`...)
		case rdf.IsControl(r) && !strings.ContainsRune(keptInCSV, r) && !strings.HasPrefix(text[i:], "\r\n"):
			b = rdf.AppendEscape(b, r)
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	if quoted {
		b = append(b, '"')
	}
	return b
}

// isFormula reports whether a spreadsheet, which may skip leading white space, would evaluate text.
func isFormula(text string) bool {
	text = strings.TrimLeft(text, " \t\r\n")
	return text != "" && strings.IndexByte("=+-@", text[0]) >= 0 && !number.MatchString(text)
}
