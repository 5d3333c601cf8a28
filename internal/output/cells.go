package output

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

// TextCell returns a cell of text, or null for the empty text.
func TextCell(text string) Cell {
	if text == "" {
		return Cell{}
	}
	return Cell{Text: text, Kind: Text}
}

// IntCell returns a cell with a whole number.
func IntCell[T int | int64](n T) Cell {
	return Cell{Text: strconv.FormatInt(int64(n), 10), Kind: Number}
}

// TimeCell returns a time in UTC, to the millisecond, or null for nil.
func TimeCell(t *time.Time) Cell {
	if t == nil {
		return Cell{}
	}
	return TextCell(t.UTC().Format("2006-01-02T15:04:05.000Z"))
}

// JSONCell returns a value as JSON.
func JSONCell[T any](value T) (Cell, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return Cell{Text: strings.TrimSuffix(text.String(), "\n"), Kind: JSON}, err
}

// TermCell returns a term as results show it: an object in jsonl, and text otherwise.
func (r *Rows) TermCell(term rdf.Term) Cell {
	if r.format == "jsonl" {
		if cell, err := JSONCell(term); err == nil {
			return cell
		}
	}
	return TextCell(Term(term))
}
