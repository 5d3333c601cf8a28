package index

import (
	"bufio"
	"context"
	"io"
	"os"
)

// sorter sorts any number of postings: a run at a time in memory, and then by merging the runs.
type sorter struct {
	runLength   int
	run, spare  []posting
	scratch     *os.File
	spilledRuns int
}

// defaultRunLength makes a run 16 MB.
const defaultRunLength = 1 << 20

func (s *sorter) add(p posting) error {
	if len(s.run) == cap(s.run) {
		// append would copy it for every quarter that it gains.
		s.run = append(make([]posting, 0, min(s.runLength, max(256, 16*len(s.run)))), s.run...)
	}
	if s.run = append(s.run, p); len(s.run) < s.runLength {
		return nil
	}
	s.sortRun()
	buffer := make([]byte, 0, 256<<10)
	for i, p := range s.run {
		if buffer = p.append(buffer); len(buffer) == cap(buffer) || i == len(s.run)-1 {
			if _, err := s.scratch.Write(buffer); err != nil {
				return err
			}
			buffer = buffer[:0]
		}
	}
	s.run = s.run[:0]
	s.spilledRuns++
	return nil
}

func (s *sorter) count() int64 { return int64(s.spilledRuns)*int64(s.runLength) + int64(len(s.run)) }

func (s *sorter) sortRun() {
	if len(s.spare) < len(s.run) {
		s.spare = make([]posting, len(s.run))
	}
	radixSort(s.run, s.spare, 56)
}

// radixSort orders postings that agree above the byte at shift. It is stable, so the records of one key
// stay in the order of the file.
func radixSort(postings, spare []posting, shift int) {
	if len(postings) <= 40 {
		for i := 1; i < len(postings); i++ {
			p, j := postings[i], i
			for ; j > 0 && postings[j-1].key > p.key; j-- {
				postings[j] = postings[j-1]
			}
			postings[j] = p
		}
		return
	}
	var next [256]int
	for _, p := range postings {
		next[byte(p.key>>shift)]++
	}
	start := 0
	for digit, count := range next {
		next[digit], start = start, start+count
	}
	for _, p := range postings {
		digit := byte(p.key >> shift)
		spare[next[digit]] = p
		next[digit]++
	}
	copy(postings, spare)
	start = 0
	for _, end := range next {
		if end-start > 1 && shift > 0 {
			radixSort(postings[start:end], spare, shift-8)
		}
		start = end
	}
}

// cursor is at one posting of a sorted run.
type cursor struct {
	head posting
	rest []posting
	// more has what is left of a spilled run after rest, which is read into buffer.
	more   *bufio.Reader
	buffer []posting
}

func (c *cursor) advance() (ok bool, err error) {
	if len(c.rest) == 0 && c.more != nil {
		b, err := c.more.Peek(c.more.Size())
		if err != nil && err != io.EOF {
			return false, err
		}
		for c.rest = c.buffer[:0]; len(b) >= postingSize; b = b[postingSize:] {
			c.rest = append(c.rest, postingAt(b))
		}
		_, _ = c.more.Discard(len(c.rest) * postingSize) // They have just been peeked at.
	}
	if len(c.rest) == 0 {
		return false, nil
	}
	c.head, c.rest = c.rest[0], c.rest[1:]
	return true, nil
}

func (s *sorter) cursors() []*cursor {
	const readSize = 16 << 10
	s.sortRun()
	cursors := []*cursor{{rest: s.run}}
	runSize := int64(s.runLength) * postingSize
	for i := range int64(s.spilledRuns) {
		run := io.NewSectionReader(s.scratch, i*runSize, runSize)
		cursors = append(cursors, &cursor{more: bufio.NewReaderSize(run, readSize), buffer: make([]posting, readSize/postingSize)})
	}
	return cursors
}

// merge yields all postings in order.
func (s *sorter) merge(ctx context.Context, yield func(posting) error) error {
	var heap []*cursor
	for _, c := range s.cursors() {
		if ok, err := c.advance(); err != nil {
			return err
		} else if ok {
			heap = append(heap, c)
		}
	}
	for i := len(heap)/2 - 1; i >= 0; i-- {
		siftDown(heap, i)
	}
	for n := 0; len(heap) > 0; n++ {
		if n&0xffff == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := yield(heap[0].head); err != nil {
			return err
		}
		if ok, err := heap[0].advance(); err != nil {
			return err
		} else if !ok {
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		siftDown(heap, 0)
	}
	return nil
}

// siftDown is container/heap's, without a call through an interface for each comparison.
func siftDown(heap []*cursor, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].head.before(heap[child].head) {
			child++
		}
		if !heap[child].head.before(heap[i].head) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}
