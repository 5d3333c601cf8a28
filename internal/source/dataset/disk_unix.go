//go:build linux || darwin || freebsd

package dataset

import "golang.org/x/sys/unix"

func changeTime(path string) int64 {
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil {
		return 0
	}
	return status.Ctim.Nano()
}

func freeSpace(dir string) (bytes int64, known bool) {
	var status unix.Statfs_t
	if unix.Statfs(dir, &status) != nil || status.Blocks == 0 {
		return 0, false
	}
	return int64(float64(status.Bavail) * float64(status.Bsize)), true
}

func writable(dir string) bool { return unix.Access(dir, unix.W_OK) == nil }
