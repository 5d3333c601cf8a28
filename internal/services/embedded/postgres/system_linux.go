package postgres

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

// rootModes prefers a real change of user, which confines Postgres and which containers allow by
// default. A namespace serves where root may not change user, or only root can reach the programs.
func rootModes() []accountMode { return []accountMode{asOther, asDisguised} }

func disguise(attr *syscall.SysProcAttr, uid, gid int) {
	attr.Cloneflags = syscall.CLONE_NEWUSER
	attr.UidMappings = []syscall.SysProcIDMap{{ContainerID: uid, HostID: 0, Size: 1}}
	attr.GidMappings = []syscall.SysProcIDMap{{ContainerID: gid, HostID: os.Getegid(), Size: 1}}
}

func signalOnOrphan(attr *syscall.SysProcAttr, signal syscall.Signal) { attr.Pdeathsig = signal }

// serves reports whether pid is a live Postgres that works in data.
func serves(pid int, data string) bool {
	command, _ := os.ReadFile(fmt.Sprintf("/proc/%d/comm", pid))
	if !strings.HasPrefix(string(command), "post") {
		return false
	}
	want, err := os.Stat(data)
	return err == nil && leadsTo(fmt.Sprintf("/proc/%d/cwd", pid), want, want)
}

// heirs lists the other processes that inherited the lock.
func heirs(lock *os.File, data string) []int {
	want, err := lock.Stat()
	if err != nil {
		return nil
	}
	owner, err := os.Stat(data)
	if err != nil {
		owner = want
	}
	entries, _ := os.ReadDir("/proc")
	var pids []int
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err == nil && pid != os.Getpid() && leadsTo(fmt.Sprintf("/proc/%d/fd/%d", pid, lockFD), want, owner) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// leadsTo reports whether a link under /proc leads to want. Root in a container may follow another
// user's links only under that user's file-system identity, which is taken from owner.
func leadsTo(link string, want, owner fs.FileInfo) bool {
	got, err := os.Stat(link)
	if errors.Is(err, fs.ErrPermission) && os.Geteuid() == 0 {
		ids := owner.Sys().(*syscall.Stat_t)
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		// Neither call reports failure; the second Stat does.
		_, _ = syscall.Setfsgid(int(ids.Gid)), syscall.Setfsuid(int(ids.Uid))
		got, err = os.Stat(link)
		_, _ = syscall.Setfsuid(0), syscall.Setfsgid(os.Getegid())
	}
	return err == nil && os.SameFile(got, want)
}
