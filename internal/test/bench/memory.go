package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// memory is the peak resident size of swget's three processes, in MB. services is the supervisor, which
// holds Temporal and NATS. Each of them counts the pages of the one binary, of which shared are in all three.
type memory struct{ serve, services, command, shared int64 }

func (m memory) total() int64 { return m.serve + m.services + m.command - 2*m.shared }

func (m memory) String() string {
	return fmt.Sprintf("%d MB (serve %d, Temporal and NATS %d, the command %d, with %d of the binary in each)",
		m.total(), m.serve, m.services, m.command, m.shared)
}

// peakMemory needs Linux.
func (b *bench) peakMemory() memory {
	m := memory{serve: resident(b.daemons[0].Process.Pid, "VmHWM"), command: b.commandPeak, shared: b.commandFile}
	for _, process := range must(filepath.Glob("/proc/[0-9]*")) {
		if line, _ := os.ReadFile(process + "/cmdline"); bytes.HasSuffix(line, []byte("services\x00"+b.path("home")+"\x00")) {
			pid := must(strconv.Atoi(filepath.Base(process)))
			m.services = resident(pid, "VmHWM")
			m.shared = min(m.shared, resident(pid, "RssFile"), resident(b.daemons[0].Process.Pid, "RssFile"))
		}
	}
	return m
}

// resident reads a size from a process's status. It is zero for a process that has ended.
func resident(pid int, field string) int64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, found := strings.Cut(string(status), field+":")
	if !found {
		return 0
	}
	return must(strconv.ParseInt(strings.Fields(rest)[0], 10, 64)) * 1024 / 1e6
}
