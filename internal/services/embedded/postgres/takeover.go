package postgres

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	// orphanGrace is how long a predecessor gets to finish its checkpoint.
	orphanGrace = 5 * time.Second
	// orphanLimit is when to give up on processes that cannot be found or killed.
	orphanLimit = 30 * time.Second
)

// takeOver returns the cluster's lock, once no process of an earlier server is left.
//
// Every Postgres process inherits the lock, so it is free exactly when the last of them has gone.
// The pid file cannot tell that: backends outlive a killed postmaster, and numbers are reused.
func (cl *cluster) takeOver(ctx context.Context) (*os.File, error) {
	lock, err := os.OpenFile(filepath.Join(cl.Dir, "lock"), os.O_RDONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot lock the database: %w", err)
	}
	if err := cl.evict(ctx, lock); err != nil {
		_ = lock.Close()
		return nil, err
	}
	// A live postmaster without the lock was started by hand. Its pid file stays, and keeps ours out.
	if cl.postmaster() == 0 {
		_ = os.Remove(filepath.Join(cl.data, "postmaster.pid")) // if it stays, Postgres says so
	}
	return lock, nil
}

func (cl *cluster) evict(ctx context.Context, lock *os.File) error {
	for began := time.Now(); ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return err
		}
		// Signals that fail are no matter: the process has ended, or the limit will be reached.
		switch pid, waited := cl.postmaster(), time.Since(began); {
		case waited > orphanLimit:
			return fmt.Errorf("processes of an earlier Postgres still hold %s: end them and try again", lock.Name())
		case pid != 0 && waited < orphanGrace:
			_ = syscall.Kill(pid, syscall.SIGINT)
		default:
			// Backends have lost their postmaster or their time. Recovery redoes what they committed.
			for _, holder := range append(heirs(lock, cl.data), pid) {
				if holder != 0 {
					_ = syscall.Kill(holder, syscall.SIGKILL)
				}
			}
		}
	}
	return ctx.Err()
}

// postmaster returns the process that the pid file names, or 0 if it is not a live server of this cluster.
func (cl *cluster) postmaster() int {
	text, _ := os.ReadFile(filepath.Join(cl.data, "postmaster.pid"))
	line, _, _ := strings.Cut(string(text), "\n")
	// A server in single-user mode writes its number negated.
	pid, _ := strconv.Atoi(strings.TrimPrefix(line, "-"))
	if pid <= 0 || !serves(pid, cl.data) {
		return 0
	}
	return pid
}
