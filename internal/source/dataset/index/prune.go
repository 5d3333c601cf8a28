package index

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Pruned is what Prune removed.
type Pruned struct {
	Indexes int
	Bytes   int64
}

// Prune removes the files that were last used before a time, except those of the keys to keep and those
// being built. What a killed builder left goes whatever its age. A process that has an index open reads on.
func (c Cache) Prune(before time.Time, keep map[Key]bool, dryRun bool) (pruned Pruned, err error) {
	entries, err := os.ReadDir(c.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return pruned, nil
	}
	for _, entry := range entries {
		suffix := filepath.Ext(entry.Name())
		key := Key(strings.TrimSuffix(entry.Name(), suffix))
		info, statErr := entry.Info()
		if statErr != nil || !info.Mode().IsRegular() {
			continue
		}
		leftOver := suffix == partialSuffix || suffix == scratchSuffix || suffix == lockSuffix
		if !leftOver && (keep[key] || info.ModTime().After(before)) {
			continue
		}
		unlock, lockErr := c.tryLock(key)
		if err = errors.Join(err, lockErr); unlock == nil {
			continue
		}
		var removeErr error
		if !dryRun && suffix != lockSuffix {
			removeErr = os.Remove(c.path(key, suffix))
		}
		unlock()
		if removeErr == nil {
			if pruned.Bytes += info.Size(); suffix == indexSuffix {
				pruned.Indexes++
			}
		} else if !errors.Is(removeErr, fs.ErrNotExist) {
			err = errors.Join(err, removeErr)
		}
	}
	return pruned, err
}
