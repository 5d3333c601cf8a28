package stacktest

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/services/embedded/port"
)

// PgBouncer puts a pooler with so many sessions before a database, and returns the URL that leads through it.
func PgBouncer(t testing.TB, database, mode string, sessions int) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("PgBouncer is not installed")
	}
	Require(t, err)
	address, err := url.Parse(database)
	Require(t, err)
	number, err := port.Claim(0)
	Require(t, err)
	password, _ := address.User.Password()
	settings := fmt.Sprintf(`[databases]
%s = host=%s port=%s user=%s password=%s
[pgbouncer]
listen_addr = %s
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = %s
default_pool_size = %d
`, address.Path[1:], address.Hostname(), address.Port(), address.User.Username(), password, port.Host, number, mode, sessions)
	if os.Geteuid() == 0 {
		settings += "user = nobody\n"
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	Require(t, os.WriteFile(file, []byte(settings), 0o600))

	var log strings.Builder
	pooler := exec.Command(program, file)
	pooler.Stderr = &log
	Require(t, pooler.Start())
	ended := make(chan struct{})
	go func() { _ = pooler.Wait(); close(ended) }()
	t.Cleanup(func() { _ = pooler.Process.Signal(syscall.SIGKILL); <-ended })
	for address.Host = port.Address(number); ; {
		if conn, err := net.Dial("tcp", address.Host); err == nil {
			Require(t, conn.Close())
			return address.String()
		}
		select {
		case <-ended:
			t.Fatal(log.String())
		case <-time.After(10 * time.Millisecond):
		}
	}
}
