package embedded

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// stopLimit is more than the supervisor's longest shutdown.
const stopLimit = 2 * time.Minute

var errHungUp = errors.New("the supervisor hung up")

// session is a command's connection to a supervisor.
type session struct {
	conn      *net.UnixConn
	replies   chan reply // closed when the connection ends
	spawned   bool       // whether this command started the supervisor
	endpoints Endpoints
}

// openSession connects to the home's supervisor, or starts one if there is none.
func openSession(ctx context.Context, h home) (*session, error) {
	if err := h.create(); err != nil {
		return nil, err
	}
	for deadline := time.Now().Add(stopLimit); time.Now().Before(deadline); {
		if conn, err := h.dial(); err == nil {
			return newSession(conn, false), nil
		}
		lock, err := h.tryLock()
		if err != nil {
			return nil, err
		}
		if lock != nil {
			return spawn(h, lock)
		}
		// The holder is about to listen, or is shutting down.
		if !pause(ctx, 10*time.Millisecond) {
			return nil, ctx.Err()
		}
	}
	return nil, fmt.Errorf("the process that holds %s does not answer: end it and try again", h.path("run", "lock"))
}

// spawn starts a supervisor. Its socket is made and connected to beforehand, so there is nothing to
// poll for, and it has a client whose death it will notice from its first moment.
func spawn(h home, lock *os.File) (*session, error) {
	defer func() { _ = lock.Close() }()
	program, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find this program to start the embedded services: %w", err)
	}
	listener, err := h.listen()
	if err != nil {
		return nil, err
	}
	socket, err := listener.File()
	_ = listener.Close()
	if err != nil {
		return nil, err
	}
	defer func() { _ = socket.Close() }()
	output, err := openLog(h.log("supervisor"))
	if err != nil {
		return nil, h.unusable(err)
	}
	defer func() { _ = output.Close() }()
	conn, err := h.dial()
	if err != nil {
		return nil, h.unusable(err)
	}

	cmd := exec.Command(program, "services", string(h))
	cmd.Dir = "/"
	cmd.Env = append(os.Environ(), supervisorMark+"=1")
	cmd.Stdout, cmd.Stderr = output, output
	cmd.ExtraFiles = []*os.File{lockFD - 3: lock, listenerFD - 3: socket}
	// A session of its own keeps the terminal's Ctrl-C and hang-up away.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		_ = conn.Close()
		return nil, fmt.Errorf("cannot start the embedded services: %w", err)
	}
	go func() { _ = cmd.Wait() }() // its log says why it ended
	return newSession(conn, true), nil
}

func newSession(conn *net.UnixConn, spawned bool) *session {
	s := &session{conn: conn, spawned: spawned, replies: make(chan reply)}
	go func() {
		defer close(s.replies)
		for decoder := json.NewDecoder(conn); ; {
			var r reply
			if decoder.Decode(&r) != nil {
				return
			}
			s.replies <- r
		}
	}()
	return s
}

// ask has the services started, and notes their endpoints.
func (s *session) ask(ctx context.Context, req request, notify func(string)) error {
	if json.NewEncoder(s.conn).Encode(req) != nil {
		return errHungUp
	}
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case r, open := <-s.replies:
			switch {
			case !open:
				return errHungUp
			case r.Error != "":
				return errors.New(r.Error)
			case r.Endpoints != nil:
				s.endpoints = *r.Endpoints
				return nil
			case r.Notice != "":
				notify(r.Notice)
			}
		}
	}
}

// leave ends the session, and waits for the supervisor's exit if that is what follows.
func (s *session) leave() error {
	defer func() { _ = s.conn.Close() }()
	_ = s.conn.CloseWrite() // fails if the supervisor has gone, which ends the wait too
	deadline := time.Now().Add(stopLimit)
	_ = s.conn.SetReadDeadline(deadline)
	supervisor := 0
	for r := range s.replies {
		supervisor = max(supervisor, r.Exiting)
	}
	if time.Now().After(deadline) {
		return errors.New("the embedded services did not stop: end the process `swget services` by hand")
	}
	// The connection closes a moment before the process is gone.
	for deadline = time.Now().Add(3 * time.Second); supervisor != 0 && running(supervisor) && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	return nil
}

// running reports whether pid has yet to exit. One that only waits to be reaped has exited, but its
// first thread looks like that while the others still hold its files.
func running(pid int) bool {
	if status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)); err == nil {
		return !bytes.Contains(status, []byte("State:\tZ")) || !bytes.Contains(status, []byte("Threads:\t1\n"))
	}
	return syscall.Kill(pid, 0) == nil
}
