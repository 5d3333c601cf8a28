package cli

import (
	"cmp"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/route/routeflag"
)

// gcPercent keeps the peak of a large heap low. heapFloor keeps a small one from being collected too often.
const gcPercent = 50

// limitMemory returns the process's bound: the given one, else that of SWGET_MAX_MEMORY, else the default. It has
// the collector work harder as the heap nears that, unless GOMEMLIMIT says when.
func limitMemory(given int64) (limit int64, err error) {
	if text := os.Getenv("SWGET_MAX_MEMORY"); given == 0 && text != "" {
		if given, err = routeflag.ParseMemory(text); err != nil {
			return 0, usage(fmt.Errorf("SWGET_MAX_MEMORY: %w", err))
		}
	}
	limit = cmp.Or(given, memory.Default)
	if os.Getenv("GOMEMLIMIT") == "" {
		// The rest is for the binary's own pages, and for what is allocated while the collector runs.
		debug.SetMemoryLimit(limit / 4 * 3)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	return limit, nil
}

// heapFloor, while it is kept alive, makes the collector wait for some 32 MB of garbage. A crawl's live
// heap is small and its garbage plentiful. The floor's own pages are never touched.
func heapFloor() []byte { return make([]byte, 32<<20*100/gcPercent) }
