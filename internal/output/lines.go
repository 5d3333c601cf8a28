package output

import "io"

const flushSize = 64 << 10

// lineBuffer writes whole lines only, unlike a bufio.Writer, so that neither a progress line nor a kill
// cuts a result in two. Its first error sticks.
type lineBuffer struct {
	w   io.Writer
	b   []byte
	err error
}

// flushIfFull is called at the end of a line.
func (l *lineBuffer) flushIfFull() error {
	if len(l.b) < flushSize {
		return l.err
	}
	return l.flush()
}

func (l *lineBuffer) flush() error {
	if l.err == nil && len(l.b) > 0 {
		_, l.err = l.w.Write(l.b)
	}
	l.b = l.b[:0]
	return l.err
}
