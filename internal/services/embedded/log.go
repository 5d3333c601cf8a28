package embedded

import (
	"os"
	"sync"
)

// logLimit is the size at which a log becomes NAME.1, in place of the one before.
const logLimit = 4 << 20

// openLog opens a log for appending, after setting it aside if it is full.
func openLog(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.Size() >= logLimit {
		if err := os.Rename(path, path+".1"); err != nil {
			return nil, err
		}
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
}

// cappedLog is a log of bounded size. It drops what it cannot write, so that a full disk does not
// break the pipe from Postgres.
type cappedLog struct {
	path string

	mu   sync.Mutex
	file *os.File
}

func (l *cappedLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file == nil {
		l.file, _ = openLog(l.path)
	}
	_, _ = l.file.Write(p)
	if info, err := l.file.Stat(); err != nil || info.Size() >= logLimit {
		_ = l.file.Close()
		l.file = nil
	}
	return len(p), nil
}
