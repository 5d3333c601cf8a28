package rdf

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
)

// Relay stands where a Builder would, for a document that need not fit in memory: it hands on each statement
// as it is read, repeats included.
type Relay struct {
	emit func(Quad) error
	err  error

	// chunk holds the text of many terms, which costs far less than an allocation for each.
	chunk       strings.Builder
	blankPrefix string
	blanks      int
}

// NewRelay returns a relay to emit, which should Clone a term that it keeps for long. The scope is as for
// NewBuilder, but the labels differ from a builder's: to number them, a relay would have to remember them all.
func NewRelay(scope string, emit func(Quad) error) *Relay {
	sum := sha256.Sum256([]byte(scope))
	return &Relay{emit: emit, blankPrefix: "b" + hex.EncodeToString(sum[:8])}
}

// Intern returns t with none of its strings, which may point into a buffer that is reused.
func (r *Relay) Intern(t Term) Term {
	switch t.Kind {
	case KindBlank:
		return r.labelled(t)
	case KindTriple:
		t = t.MapBlanks(r.labelled)
	case KindLiteral:
		t.Language = r.copy(t.Language)
		if t.Datatype == XSDString {
			t.Datatype = XSDString
		} else {
			t.Datatype = r.copy(t.Datatype)
		}
	}
	t.Value = r.copy(t.Value)
	return t
}

// reserve makes room for a text, and returns where it will begin.
func (r *Relay) reserve(size int) int {
	if r.chunk.Cap()-r.chunk.Len() < size {
		r.chunk.Reset()
		r.chunk.Grow(max(size, 8<<10))
	}
	return r.chunk.Len()
}

func (r *Relay) copy(text string) string {
	if text == "" {
		return ""
	}
	start := r.reserve(len(text))
	r.chunk.WriteString(text)
	return r.chunk.String()[start:]
}

// labelled escapes all but letters and digits, since a label of one syntax may be none in another.
func (r *Relay) labelled(blank Term) Term {
	start := r.reserve(len(r.blankPrefix) + 1 + 3*len(blank.Value))
	r.chunk.WriteString(r.blankPrefix)
	r.chunk.WriteByte('x')
	for i := range len(blank.Value) {
		if c := blank.Value[i]; isLetter(c) || isDigit(c) {
			r.chunk.WriteByte(c)
		} else {
			const digits = "0123456789abcdef"
			r.chunk.Write([]byte{'_', digits[c>>4], digits[c&15]})
		}
	}
	return Blank(r.chunk.String()[start:])
}

// NewBlank returns a blank node that no label stands for.
func (r *Relay) NewBlank() Term {
	r.blanks++
	return Blank(r.blankPrefix + "a" + strconv.Itoa(r.blanks))
}

// Add hands on a statement of terms from Intern and NewBlank, unless its triple has a zero Term.
// It returns Err.
func (r *Relay) Add(s, p, o, graph Term) error {
	if r.err == nil && !s.IsZero() && !p.IsZero() && !o.IsZero() {
		r.err = r.emit(Quad{Triple{s, p, o}, graph})
	}
	return r.err
}

// Err returns the first error of emit, which is not called after it.
func (r *Relay) Err() error { return r.err }
