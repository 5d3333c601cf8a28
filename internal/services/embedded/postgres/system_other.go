//go:build !linux

package postgres

import (
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
)

func rootModes() []accountMode { return []accountMode{asOther} }

// Only Linux has user namespaces and a signal for orphans.
func disguise(*syscall.SysProcAttr, int, int)             {}
func signalOnOrphan(*syscall.SysProcAttr, syscall.Signal) {}

// serves reports whether pid is a live Postgres that works in data.
func serves(pid int, data string) bool {
	// -E appends the environment, where PGDATA names the directory.
	line, err := exec.Command("ps", "-Eww", "-o", "command=", "-p", strconv.Itoa(pid)).Output()
	return err == nil && strings.Contains(string(line), "postgres") && strings.Contains(string(line), data)
}

// heirs lists the other processes that inherited the lock.
func heirs(lock *os.File, _ string) []int {
	lines, _ := exec.Command("lsof", "-t", "-a", "-d", strconv.Itoa(lockFD), "--", lock.Name()).Output()
	var pids []int
	for _, field := range strings.Fields(string(lines)) {
		if pid, err := strconv.Atoi(field); err == nil && pid != os.Getpid() {
			pids = append(pids, pid)
		}
	}
	return pids
}

// memory returns the machine's.
func memory() uint64 {
	text, _ := exec.Command("/usr/sbin/sysctl", "-n", "hw.memsize").Output()
	if bytes, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
		return bytes
	}
	return usualMemory
}
