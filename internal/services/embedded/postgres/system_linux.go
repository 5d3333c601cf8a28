package postgres

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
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

// memory returns the machine's, or the lowest limit of the control groups that this process is in.
func memory() uint64 {
	var system syscall.Sysinfo_t
	if syscall.Sysinfo(&system) != nil {
		return usualMemory
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")                                                                   // Without it, only a container's own limit is seen.
	return min(uint64(system.Totalram)*uint64(system.Unit), groupLimit(os.DirFS("/sys/fs/cgroup"), string(groups))) //nolint:unconvert // 32 bits on some systems
}

func groupLimit(root fs.FS, groups string) uint64 {
	files := []string{"memory.max", "memory/memory.limit_in_bytes"}
	for line := range strings.Lines(groups) {
		if group, unified := strings.CutPrefix(strings.TrimSpace(line), "0::/"); unified {
			for ; group != "" && group != "."; group = path.Dir(group) {
				files = append(files, path.Join(group, "memory.max"))
			}
		}
	}
	least := uint64(math.MaxUint64)
	for _, file := range files {
		text, _ := fs.ReadFile(root, file)
		if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
			least = min(least, limit)
		}
	}
	return least
}
