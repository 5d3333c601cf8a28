package decode

import (
	"bytes"
	"io"
)

// Glance reads the beginning of a document. It returns nil if Read would go on to the end, and otherwise why
// not: r's own error, one that Read will give too, or io.EOF if Read has all that it wants.
func Glance(r io.Reader, source Source, o Options) error {
	d := &decoder{source: source, options: o}
	return d.within(r, func() error {
		syntax, _, _, err := d.begin()
		if err != nil || syntax != HTML {
			return err
		}
		return d.seekData()
	})
}

// Measure returns about how much memory Read will need, without parsing. It refuses what is not RDF, what is
// too large once decompressed, and damaged compression.
func Measure(r io.Reader, source Source, o Options) (peak int64, err error) {
	d := &decoder{source: source, options: o}
	err = d.within(r, func() error {
		syntax, _, _, err := d.begin()
		if err != nil {
			return err
		}
		if syntax == HTML {
			if err = d.seekData(); err == io.EOF {
				peak = syntax.cost() * d.text.top.size
				return nil
			}
		}
		size := source.Length
		if err == nil && (size <= 0 || d.text.top.below != nil) {
			// Only the size matters, so this goes round the charset.
			_, err = io.Copy(io.Discard, d.text.top)
			size = d.text.top.size
		}
		peak = syntax.cost() * size
		return err
	})
	return peak, err
}

// cost is the bytes of memory that a byte of an ordinary document takes at the peak of its parse.
func (s Syntax) cost() int64 {
	switch s {
	case JSONLD:
		return 16
	case HTML:
		return 14
	case Turtle, TriG:
		return 7
	}
	return 4
}

// seekData reads a page until it shows a sign of data, and returns io.EOF if it has none where they are sought.
func (d *decoder) seekData() error {
	const overlap = 32
	for read := 0; read < MaxPlainHTML; read += headSize - overlap {
		text, whole, err := d.text.peek(headSize)
		switch {
		case showsData(text[:min(len(text), MaxPlainHTML-read)]):
			return nil
		case read+len(text) >= MaxPlainHTML || whole:
			return io.EOF
		case err != nil:
			return err
		}
		_, _ = d.text.r.Discard(headSize - overlap)
	}
	return io.EOF
}

func showsData(page []byte) bool {
	page = bytes.ToLower(page)
	// Some templates write the "+" of application/ld+json as a character reference.
	for _, sign := range []string{"application/ld", "text/turtle", "application/n-", "application/trig", "itemscope", "typeof=", "property=", "about=", "resource=", "vocab="} {
		if bytes.Contains(page, []byte(sign)) {
			return true
		}
	}
	return false
}
