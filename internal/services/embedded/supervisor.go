package embedded

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// supervisor counts the commands that use the services.
type supervisor struct {
	services *services
	finish   context.CancelFunc

	mu       sync.Mutex
	attached int
	// waiting are the connections that must see this process's exit, and no earlier end.
	waiting map[*net.UnixConn]bool
}

// Supervise serves the commands that attach to dir, until the last has gone, ctx ends, or the
// process gets SIGTERM. It works only in a process that Attach started, which must exit when it
// returns: the exit is what stops Temporal, frees the lock and tells the last command.
func Supervise(ctx context.Context, dir string) error {
	listener, err := inherit()
	if err != nil {
		return err
	}
	ctx, finish := signal.NotifyContext(ctx, syscall.SIGTERM, syscall.SIGINT)
	defer finish()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	h := home(dir)
	logger := slog.New(slog.NewTextHandler(&cappedLog{path: h.log("supervisor")}, nil))
	logger.Info("started", "pid", os.Getpid())
	s := &supervisor{services: newServices(h, logger), finish: cancel, waiting: map[*net.UnixConn]bool{}}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	for ctx.Err() == nil {
		conn, err := listener.AcceptUnix()
		if err != nil {
			pause(ctx, 10*time.Millisecond)
		} else if s.admit(ctx, conn) {
			go s.serve(ctx, conn)
		}
	}

	began := time.Now()
	s.services.stop()
	logger.Info("stopped", "took", time.Since(began))
	s.farewell()
	return nil
}

// inherit takes over the descriptors from the command. The lock is never closed, and its file
// names this process for whoever wants to signal it.
func inherit() (*net.UnixListener, error) {
	errByHand := errors.New("swget starts `swget services` by itself when needed: to keep the services running, use `swget serve`")
	if os.Getenv(supervisorMark) == "" {
		return nil, errByHand
	}
	socket := os.NewFile(listenerFD, "socket")
	listener, err := net.FileListener(socket)
	unix, ok := listener.(*net.UnixListener)
	if err != nil || !ok {
		return nil, errByHand
	}
	syscall.CloseOnExec(lockFD)
	// Nothing depends on the number, so a full disk need not stop the start here.
	_ = syscall.Ftruncate(lockFD, 0)
	_, _ = syscall.Pwrite(lockFD, fmt.Appendln(nil, os.Getpid()), 0)
	return unix, socket.Close()
}

// admit counts a command in, unless the shutdown has begun. Then it will start another supervisor.
func (s *supervisor) admit(ctx context.Context, conn *net.UnixConn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil {
		_ = conn.Close()
		return false
	}
	s.attached++
	s.waiting[conn] = true
	return true
}

// serve answers a command's request, while watching for it to leave or die.
func (s *supervisor) serve(ctx context.Context, conn *net.UnixConn) {
	var req request
	if json.NewDecoder(conn).Decode(&req) == nil {
		go s.answer(ctx, conn, req)
		_, _ = io.Copy(io.Discard, conn) // any error means that it has gone
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.attached--; s.attached == 0 || ctx.Err() != nil {
		s.finish()
		return
	}
	delete(s.waiting, conn)
	_ = conn.Close()
}

func (s *supervisor) answer(ctx context.Context, conn *net.UnixConn, req request) {
	endpoints, err := s.services.start(ctx, req, func(message string) { send(conn, reply{Notice: message}) })
	switch {
	case ctx.Err() != nil: // the exit is the answer
	case err != nil:
		send(conn, reply{Error: err.Error()})
	default:
		send(conn, reply{Endpoints: &endpoints})
	}
}

// farewell leaves each remaining connection open for as long as this process lives.
func (s *supervisor) farewell() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for conn := range s.waiting {
		send(conn, reply{Exiting: os.Getpid()})
		if raw, err := conn.SyscallConn(); err == nil {
			// A bare copy of the descriptor, which the garbage collector cannot close.
			_ = raw.Control(func(fd uintptr) { _, _ = syscall.Dup(int(fd)) })
		}
	}
}

// send ignores failure: serve notices a command that has gone.
func send(conn *net.UnixConn, r reply) { _ = json.NewEncoder(conn).Encode(r) }
