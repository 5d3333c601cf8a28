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
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/services/embedded/natsserver"
	"github.com/nautilod/swget/internal/services/embedded/port"
	"github.com/nautilod/swget/internal/services/embedded/postgres"
	"github.com/nautilod/swget/internal/services/embedded/temporalserver"
	"github.com/nautilod/swget/internal/test/stacktest"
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
	if p.Server == nil {
		return
	}
	select {
	case <-p.Done():
	default:
		_ = syscall.Kill(p.PID(), syscall.SIGKILL) // It fails only if the server has ended.
		<-p.Done()
	}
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

func (n *natsServer) kill() {
	if n.Server != nil {
		n.Stop()
	}
}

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
	postgres *postgresServer
	nats     *natsServer
	temporal *temporalServer
}

// replace puts new servers in the place of the named ones. It returns them by name, not yet started.
func (s *services) replace(dir string, names ...string) outage {
	servers := outage{}
	for _, name := range names {
		switch name {
		case "Postgres":
			s.postgres = &postgresServer{config: postgres.Config{
				Dir: filepath.Join(dir, name), Password: rand.Text(), Source: stacktest.Installed(), Disposable: true,
			}}
			servers[name] = s.postgres
		case "NATS":
			s.nats = &natsServer{config: natsserver.Config{Token: rand.Text()}}
			servers[name] = s.nats
		case "Temporal":
			s.temporal = &temporalServer{dir: filepath.Join(dir, name)}
			servers[name] = s.temporal
		}
	}
	return servers
}

// outage is the servers that one scenario may take away.
type outage map[string]server

func (o outage) start() error {
	var group errgroup.Group
	for _, s := range o {
		group.Go(s.start)
	}
	return group.Wait()
}

func (o outage) kill() {
	for _, s := range o {
		s.kill()
	}
}

func (o outage) stop() {
	for _, s := range o {
		if p, ok := s.(*postgresServer); ok && p.Server != nil {
			p.Stop()
		}
		s.kill()
	}
}

var allServices = []string{"Postgres", "NATS", "Temporal"}

// shared serves every scenario, but for the services that one takes away. Each has its own database.
var (
	shared      services
	closeShared = func() {}
	openShared  = sync.OnceValue(func() error {
		dir, err := os.MkdirTemp("", "swget-faults-")
		if err != nil {
			return err
		}
		all := shared.replace(dir, allServices...)
		closeShared = func() { all.stop(); _ = os.RemoveAll(dir) }
		return all.start()
	})
)

// servicesFor returns the settings of a new database, with servers of the test's own for the named services.
func servicesFor(t *testing.T, names ...string) (connect.Settings, outage) {
	if testing.Short() {
		t.Skip("it starts Temporal")
	}
	stacktest.Require(t, openShared())
	s := shared
	own := s.replace(t.TempDir(), names...)
	t.Cleanup(own.stop)
	must(t, own.start())

	database := "test_" + strings.ToLower(rand.Text())
	admin, err := pgx.Connect(t.Context(), s.postgres.URL)
	must(t, err)
	_, err = admin.Exec(t.Context(), "CREATE DATABASE "+database+" TEMPLATE template0")
	must(t, errors.Join(err, admin.Close(t.Context())))
	return connect.Settings{
		DatabaseURL: strings.Replace(s.postgres.URL, "/swget?", "/"+database+"?", 1),
		NATSURL:     s.nats.URL, TemporalAddress: port.Address(s.temporal.port),
	}, own
}
