//go:build !(linux || darwin || freebsd)

package dataset

func changeTime(string) int64 { return 0 }

func freeSpace(string) (bytes int64, known bool) { return 0, false }

func writable(string) bool { return true }
