// Package postgres runs a private Postgres as a child process: it finds or downloads the programs,
// creates the database, and clears away whatever a killed predecessor left behind.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/nautilod/swget/internal/services/embedded/port"
)

// name is that of both the superuser and the database.
const name = "swget"

// Config describes a server.
type Config struct {
	Dir      string // created if need be; the cluster is in Dir/data
	Port     int    // 0 picks a free one; one that is taken gives port.ErrTaken
	Password string // replaces any earlier one
	Source   Source
	// Disposable gives up safety against power loss for speed. It is for tests.
	Disposable bool
	Log        io.Writer            // nil discards
	Notify     func(message string) // told of slow steps; may be nil
}

// Server is a running Postgres.
type Server struct {
	Port int
	URL  string // with the password

	*process
}

// cluster is a data directory, locked, with the means to run programs on it.
type cluster struct {
	Config
	data    string
	bin     string
	account account
	lock    *os.File
}

var errWrongPassword = errors.New("the embedded Postgres refuses its own password: check pg_hba.conf in its data directory")

// Start returns once the server accepts connections. It first stops any server that an earlier
// Start left running in the same directory. On Linux the server ends with the calling process.
func Start(ctx context.Context, c Config) (*Server, error) {
	cl, err := openCluster(ctx, c)
	if err != nil {
		return nil, err
	}
	// From here on the lock belongs to the server's processes, which inherit it.
	defer func() { _ = cl.lock.Close() }()

	server, err := cl.serve(ctx)
	if errors.Is(err, errWrongPassword) {
		if err := cl.execute(ctx, cl.data, setPassword(c.Password)); err != nil {
			return nil, err
		}
		return cl.serve(ctx)
	}
	return server, err
}

func openCluster(ctx context.Context, c Config) (_ *cluster, err error) {
	if c.Log == nil {
		c.Log = io.Discard
	}
	if c.Notify == nil {
		c.Notify = func(string) {}
	}
	if c.Dir, err = filepath.Abs(c.Dir); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make a directory for Postgres: %w", err)
	}
	cl := &cluster{Config: c, data: filepath.Join(c.Dir, "data")}
	if cl.lock, err = cl.takeOver(ctx); err != nil {
		return nil, err
	}
	if err := cl.prepare(ctx); err != nil {
		_ = cl.lock.Close()
		return nil, err
	}
	return cl, nil
}

// settings go on the command line, so that an upgrade of swget reaches clusters that exist.
func (cl *cluster) settings(number int) []string {
	settings := []string{
		"listen_addresses=" + port.Host,
		"port=" + strconv.Itoa(number),
		"unix_socket_directories=",
		"max_connections=400",
		"wal_level=minimal",
		"max_wal_senders=0",
		"wal_compression=off",
		"checkpoint_timeout=2min", // bounds the log to replay after a crash
		"autovacuum_naptime=5s",
		"random_page_cost=1.1",
		"jit=off",
		"log_checkpoints=off",
	}
	settings = append(settings, cl.sized()...)
	if cl.Disposable {
		return append(settings, "fsync=off", "shared_buffers=64MB")
	}
	return append(settings, "fsync=on")
}

func (cl *cluster) serve(ctx context.Context) (*Server, error) {
	number, err := port.Claim(cl.Port)
	if err != nil {
		return nil, err
	}
	var args []string
	for _, setting := range cl.settings(number) {
		args = append(args, "-c", setting)
	}
	p, err := cl.launch(invocation{program: "postgres", data: cl.data, args: args, onOrphan: syscall.SIGINT})
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "postgres", User: url.UserPassword(name, cl.Password), Host: port.Address(number), Path: name, RawQuery: "sslmode=disable"}
	s := &Server{Port: number, URL: address.String(), process: p}
	slow := time.AfterFunc(3*time.Second, func() { cl.Notify("waiting for Postgres, which may be recovering from a crash") })
	defer slow.Stop()
	if err := s.await(ctx); err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

// await has no deadline of its own, because recovery takes as long as it takes.
func (s *Server) await(ctx context.Context) error {
	config, err := pgconn.ParseConfig(s.URL + "&connect_timeout=5&sslrootcert=&channel_binding=disable")
	if err != nil {
		return errors.New("cannot connect to the embedded Postgres: check the PG* variables in the environment")
	}
	for pause := 4 * time.Millisecond; ; pause = min(pause+time.Millisecond, 200*time.Millisecond) {
		conn, err := pgconn.ConnectConfig(ctx, config)
		if err == nil {
			// If this fails, as on a full disk, the old verifier serves until the next start.
			_ = strengthen(ctx, conn, config.Password)
			return conn.Close(ctx)
		}
		if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
			switch refusal.Code {
			case "57P03": // still starting
			case "28P01":
				return errWrongPassword
			default:
				return fmt.Errorf("the embedded Postgres refuses connections: %s", refusal.Message)
			}
		}
		select {
		case <-s.done:
			return s.failure()
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// PID identifies the postmaster.
func (s *Server) PID() int { return s.cmd.Process.Pid }

// Done is closed when the postmaster has ended.
func (s *Server) Done() <-chan struct{} { return s.done }

// Stop ends all sessions, writes a checkpoint, and returns when the server is gone.
func (s *Server) Stop() {
	for _, step := range []struct {
		signal syscall.Signal
		wait   time.Duration
	}{{syscall.SIGINT, time.Minute}, {syscall.SIGQUIT, 10 * time.Second}, {syscall.SIGKILL, 10 * time.Second}} {
		_ = s.cmd.Process.Signal(step.signal) // fails only if it has ended
		select {
		case <-s.done:
			return
		case <-time.After(step.wait):
		}
	}
}
