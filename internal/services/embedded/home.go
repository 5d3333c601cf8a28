package embedded

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// home is the absolute path of SWGET_HOME.
type home string

func (h home) path(names ...string) string {
	return filepath.Join(string(h), filepath.Join(names...))
}

func (h home) log(service string) string { return h.path("logs", service+".log") }

// unusable words a failure to keep files in the home.
func (h home) unusable(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return fmt.Errorf("cannot keep data in %s (%w): set SWGET_HOME to a directory that you can write to", h, err)
}

// create makes the directories private, and leaves those that exist as they are.
func (h home) create() error {
	for _, dir := range []string{"run", "logs"} {
		if err := os.MkdirAll(h.path(dir), 0o700); err != nil {
			return h.unusable(err)
		}
	}
	// Root can write anywhere, but the files it left would lock the owner out.
	if info, err := os.Stat(h.path("run")); err == nil && os.Geteuid() == 0 {
		if uid := info.Sys().(*syscall.Stat_t).Uid; uid != 0 && h.ownFilesAreRoots() {
			return fmt.Errorf("%s is in use by the user with id %d: run swget as that user, or set SWGET_HOME to another directory", h, uid)
		}
	}
	return nil
}

// ownFilesAreRoots is false on file systems that show one owner for everything, as shared folders do.
func (h home) ownFilesAreRoots() bool {
	probe, err := os.CreateTemp(h.path("run"), "probe-")
	if err != nil {
		return false
	}
	info, err := probe.Stat()
	_, _ = probe.Close(), os.Remove(probe.Name())
	return err == nil && info.Sys().(*syscall.Stat_t).Uid == 0
}

// tryLock returns the lock that a supervisor holds all its life, or nil if one holds it now.
func (h home) tryLock() (*os.File, error) {
	lock, err := os.OpenFile(h.path("run", "lock"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, h.unusable(err)
	}
	err = syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if err == nil {
		return lock, nil
	}
	_ = lock.Close()
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, nil
	}
	return nil, h.unusable(err)
}

// listen replaces the socket. The caller holds the lock.
func (h home) listen() (listener *net.UnixListener, err error) {
	err = h.withSocket(func(address *net.UnixAddr) error {
		if err := os.RemoveAll(address.Name); err != nil {
			return err
		}
		listener, err = net.ListenUnix("unix", address)
		return err
	})
	if err != nil {
		return nil, h.unusable(err)
	}
	listener.SetUnlinkOnClose(false)
	return listener, nil
}

func (h home) dial() (conn *net.UnixConn, err error) {
	err = h.withSocket(func(address *net.UnixAddr) error {
		conn, err = net.DialUnix("unix", nil, address)
		return err
	})
	return conn, err
}

// withSocket lends out the socket's address. An address holds about 100 bytes, so a longer path is
// reached through a link that lasts for the call.
func (h home) withSocket(use func(*net.UnixAddr) error) error {
	dir := h.path("run")
	if len(dir) > 90 {
		short, err := os.MkdirTemp("/tmp", "swget-")
		if err != nil {
			return fmt.Errorf("the path is too long for a socket, and no link to it can be made: %s", err)
		}
		defer func() { _ = os.RemoveAll(short) }()
		link := filepath.Join(short, "run")
		if err := os.Symlink(dir, link); err != nil {
			return err
		}
		dir = link
	}
	return use(&net.UnixAddr{Net: "unix", Name: filepath.Join(dir, "socket")})
}
