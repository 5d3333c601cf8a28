package postgres

import (
	"strings"
	"testing"
)

func TestSizesFitTheMachine(t *testing.T) {
	const gb = 1 << 30
	for _, c := range []struct {
		memory, room uint64
		want         []string
	}{
		{gb / 2, gb / 4, []string{"shared_buffers=64MB", "work_mem=4MB", "max_wal_size=64MB", "min_wal_size=32MB"}},
		{8 * gb, 16 * gb, []string{"shared_buffers=1024MB", "work_mem=16MB", "max_wal_size=2048MB"}},
		{512 * gb, 4096 * gb, []string{"shared_buffers=1024MB", "wal_buffers=16MB", "max_wal_size=8192MB"}},
	} {
		got := " " + strings.Join(sizes(c.memory, c.room), " ")
		for _, setting := range c.want {
			if !strings.Contains(got, " "+setting) {
				t.Errorf("%d bytes of memory and %d of disk: no %s in%s", c.memory, c.room, setting, got)
			}
		}
	}
}
