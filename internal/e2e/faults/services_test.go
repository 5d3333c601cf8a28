package faults_test

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/nautilod/swget/internal/connect"
	"github.com/nautilod/swget/internal/embedded/natsserver"
	"github.com/nautilod/swget/internal/embedded/port"
	"github.com/nautilod/swget/internal/embedded/postgres"
	"github.com/nautilod/swget/internal/embedded/temporalserver"
	"github.com/nautilod/swget/internal/stack/stacktest"
)

// server is a service that a test can take away and bring back on the same port.
type server interface {
	start() error
	kill()
}

type postgresServer struct {
	config postgres.Config
	*postgres.Server
}

func (p *postgresServer) start() error {
	started, err := postgres.Start(context.Background(), p.config)
	if err == nil {
		p.Server, p.config.Port = started, started.Port
	}
	return err
}

func (p *postgresServer) kill() {
	_ = syscall.Kill(p.PID(), syscall.SIGKILL) // It fails only if the server has ended.
	<-p.Done()
}

// natsServer keeps nothing on disk, so every restart of it is also a wipe.
type natsServer struct {
	config natsserver.Config
	*natsserver.Server
}

func (n *natsServer) start() error {
	started, err := natsserver.Start(context.Background(), n.config)
	if err == nil {
		n.Server, n.config.Port = started, started.Port
	}
	return err
}

func (n *natsServer) kill() { n.Stop() }

// temporalServer is a copy of the test binary, since the server ends only with its process.
type temporalServer struct {
	dir  string
	port int
	cmd  *exec.Cmd
}

const temporalRole = "play-temporal"

func playTemporal(dir, portText string) error {
	number, err := strconv.Atoi(portText)
	if err != nil {
		return err
	}
	started, err := temporalserver.Start(temporalserver.Config{Dir: dir, Port: number})
	if err != nil {
		return err
	}
	fmt.Println(started.Port)
	// Standard input closes when the tests end, however they do.
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

func (s *temporalServer) start() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	s.cmd = exec.Command(self, temporalRole, s.dir, strconv.Itoa(s.port))
	s.cmd.Env, s.cmd.Stderr = append(os.Environ(), "GOGC=400"), os.Stderr
	_, inErr := s.cmd.StdinPipe()
	out, outErr := s.cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, s.cmd.Start()); err != nil {
		return err
	}
	_, err = fmt.Fscan(out, &s.port)
	return err
}

func (s *temporalServer) kill() {
	if s.cmd != nil && s.cmd.Process != nil {
		_, _ = s.cmd.Process.Kill(), s.cmd.Wait() // Both only report that it was killed.
	}
}

// services are a Postgres, a NATS and a Temporal that swget did not start.
type services struct {
	dir      string
	postgres postgresServer
	nats     natsServer
	temporal temporalServer
}

func (s *services) open() (err error) {
	if s.dir, err = os.MkdirTemp("", "swget-faults-"); err != nil {
		return err
	}
	s.postgres.config = postgres.Config{
		Dir: filepath.Join(s.dir, "postgres"), Password: rand.Text(), Source: stacktest.Installed(), Disposable: true,
	}
	s.nats.config.Token, s.temporal.dir = rand.Text(), filepath.Join(s.dir, "temporal")
	return startAll(&s.postgres, &s.nats, &s.temporal)
}

func startAll(servers ...server) error {
	var group errgroup.Group
	for _, s := range servers {
		group.Go(s.start)
	}
	return group.Wait()
}

func (s *services) close() {
	if s.postgres.Server != nil {
		s.postgres.Stop()
	}
	if s.nats.Server != nil {
		s.nats.kill()
	}
	s.temporal.kill()
	_ = os.RemoveAll(s.dir) // Only a temporary directory is left behind.
}

func (s *services) settings() connect.Settings {
	return connect.Settings{DatabaseURL: s.postgres.URL, NATSURL: s.nats.URL, TemporalAddress: port.Address(s.temporal.port)}
}

// shared serves the scenarios that leave the services alone. Each has its own database.
var (
	shared     services
	openShared = sync.OnceValue(shared.open)
)

// ownServices are for a scenario that takes one away.
func ownServices(t *testing.T) *services {
	s := &services{}
	t.Cleanup(s.close)
	stacktest.Require(t, s.open())
	return s
}
