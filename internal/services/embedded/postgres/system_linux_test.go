package postgres

import (
	"testing"
	"testing/fstest"
)

func TestTheLowestMemoryLimitCounts(t *testing.T) {
	root := fstest.MapFS{
		"memory.max":                        {Data: []byte("max\n")},
		"system.slice/memory.max":           {Data: []byte("1000\n")},
		"system.slice/a.service/memory.max": {Data: []byte("2000\n")},
		"system.slice/b.service/memory.max": {Data: []byte("10\n")},
	}
	if got := groupLimit(root, "0::/system.slice/a.service\n"); got != 1000 {
		t.Errorf("got %d", got)
	}
}
