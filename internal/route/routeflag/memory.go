package routeflag

import "errors"

// MemoryHelp is the help of --max-memory, which workers take too.
const MemoryHelp = "keep this process within this `SIZE` of memory (default $SWGET_MAX_MEMORY, or 1GB)"

// leastMemory is about what a process takes with no large document in hand.
const leastMemory = 128 * megabyte

// ParseMemory reads the value of --max-memory.
func ParseMemory(text string) (int64, error) {
	size, err := parseSize(text)
	if err == nil && size < leastMemory {
		err = errors.New("give at least 128MB; a bare number is MB")
	}
	return size, err
}

// MaxMemory returns the value of --max-memory, once Apply has checked it, or 0.
func (f *Flags) MaxMemory() int64 {
	size, _ := parseSize(trim(f.last("max-memory")))
	return size
}
