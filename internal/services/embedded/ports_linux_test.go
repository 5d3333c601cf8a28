package embedded_test

import (
	"crypto/tls"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/services/embedded/port"
)

// listeners returns the TCP addresses on which pid listens, and fails on any that is not loopback.
func listeners(t *testing.T, pid int) map[string]bool {
	sockets := map[string]bool{}
	links, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	for _, link := range links {
		target, _ := os.Readlink(link)
		sockets[target] = true
	}
	addresses := map[string]bool{}
	for _, table := range []string{"/proc/net/tcp", "/proc/net/tcp6"} {
		text, _ := os.ReadFile(table)
		for line := range strings.Lines(string(text)) {
			const local, state, inode, listening = 1, 3, 9, "0A"
			fields := strings.Fields(line)
			if fields[state] != listening || !sockets["socket:["+fields[inode]+"]"] {
				continue
			}
			host, hex, _ := strings.Cut(fields[local], ":")
			if host != "0100007F" {
				t.Fatalf("process %d listens on %s", pid, fields[local])
			}
			number, _ := strconv.ParseInt(hex, 16, 0)
			addresses[port.Address(int(number))] = true
		}
	}
	return addresses
}

func TestInternalPortsAreClosedToOthers(t *testing.T) {
	home := newHome(t)
	s := open(t, everything()).Settings
	listeners(t, postgresPID(t, home))

	const public, internal = 2, 3
	var addresses map[string]bool
	eventually(t, func() error {
		if addresses = listeners(t, supervisorPID(t, home)); len(addresses) != public+internal {
			return fmt.Errorf("the supervisor listens on %v", addresses)
		}
		return nil
	})
	delete(addresses, s.TemporalAddress)
	delete(addresses, hostOf(s.NATSURL))
	for address := range addresses {
		// One port is merely reserved at first, and resets its callers when its service starts.
		eventually(t, func() error {
			conn, err := tls.Dial("tcp", address, &tls.Config{InsecureSkipVerify: true, NextProtos: []string{"h2"}})
			if err != nil {
				return err
			}
			defer func() { _ = conn.Close() }()
			if _, err := conn.Read(make([]byte, 1)); !strings.Contains(fmt.Sprint(err), "certificate required") {
				t.Errorf("%s answers a caller without a certificate with %v", address, err)
			}
			return nil
		})
	}
}
