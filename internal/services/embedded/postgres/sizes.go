package postgres

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
)

const mb = 1 << 20

// sizes fits the settings to so much memory and so much free disk, in bytes.
func sizes(memory, room uint64) []string {
	setting := func(name string, bytes, least, most uint64) string {
		return fmt.Sprintf("%s=%dMB", name, min(max(bytes/mb, least), most))
	}
	return []string{
		// The indexes that a large crawl writes at random should stay in these. More has a price, since each
		// backend pays a fault for every page that it first touches.
		setting("shared_buffers", memory/8, 32, 1024),
		setting("effective_cache_size", memory/2, 128, 1<<20),
		setting("work_mem", memory/256, 4, 16),
		setting("maintenance_work_mem", memory/64, 16, 256),
		// These are cleared at each start, which every short command would pay for.
		setting("wal_buffers", memory/256, 4, 16),
		// Each checkpoint is followed by whole pages in the log, so they should be rare; but the log must
		// not be what fills the disk.
		setting("max_wal_size", room/8, 64, 8192),
		setting("min_wal_size", room/64, 32, 256),
	}
}

// sized returns the sizes for this machine, less those that the user has chosen with ALTER SYSTEM.
func (cl *cluster) sized() []string {
	room, known := Room(cl.data)
	if !known {
		room = 32 << 30
	}
	chosen, _ := os.ReadFile(filepath.Join(cl.data, "postgresql.auto.conf")) // It need not exist.
	return slices.DeleteFunc(sizes(memory(), room), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return regexp.MustCompile(`(?m)^\s*` + name + `\b`).Match(chosen)
	})
}

// usualMemory stands in where the system does not tell.
const usualMemory = 2 << 30

// Room returns the bytes that an ordinary user may still write on the disk of a directory.
func Room(dir string) (bytes uint64, known bool) {
	var disk syscall.Statfs_t
	if syscall.Statfs(dir, &disk) != nil || disk.Blocks == 0 {
		return 0, false
	}
	return disk.Bavail * uint64(disk.Bsize), true
}
