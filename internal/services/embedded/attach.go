// Package embedded runs Postgres, Temporal and NATS for commands that name no servers of their own.
//
// The servers belong to a supervisor process, not to a command, so that commands can share them and
// end in any order. The first command starts the supervisor; it exits when the last has gone.
//
// The subpackages postgres, temporalserver and natsserver each run one server alone.
package embedded

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/nautilod/swget/internal/services/embedded/postgres"
)

// Need lists the services to start.
type Need struct{ Postgres, Temporal, NATS bool }

// Endpoints say how to reach the services that were needed. The URLs hold their credentials.
type Endpoints struct {
	DatabaseURL                                        string
	TemporalAddress, TemporalNamespace, TemporalAPIKey string
	NATSURL                                            string
}

// Services is one command's claim on the embedded services.
type Services struct {
	Endpoints
	// Shared is true if the supervisor was running already.
	Shared bool

	home    home
	request request
	notify  func(string)

	release context.CancelFunc
	done    chan struct{}
	err     error // of leaving; set before done is closed
}

// Attach returns once the needed services accept connections; ctx bounds only that wait. Until
// Close, they are brought back if they die. notify may be nil, and is called from any goroutine.
//
// The running program must pass the arguments `services HOME` to Supervise.
func Attach(ctx context.Context, dir string, need Need, notify func(message string)) (*Services, error) {
	if os.Getenv(supervisorMark) != "" {
		// Each copy would start another, without end.
		return nil, errors.New("this program was started as a supervisor, and must pass `services HOME` to Supervise")
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if notify == nil {
		notify = func(string) {}
	}
	s := &Services{home: home(dir), request: request{Need: need, Source: postgres.SourceFromEnv()}, notify: notify, done: make(chan struct{})}
	life, release := context.WithCancel(context.WithoutCancel(ctx))
	disk := &diskWatch{home: s.home, notify: notify}
	go disk.run(life)
	first, err := s.join(ctx)
	if err != nil {
		release()
		// Whatever else the failure seems to say, such as that a file is damaged, this comes first.
		if full := s.home.full(); full != nil && ctx.Err() == nil {
			return nil, fmt.Errorf("%w, or set SWGET_HOME to a directory on another", full)
		}
		return nil, err
	}
	disk.look()
	s.Endpoints, s.Shared, s.release = first.endpoints, !first.spawned, release

	go func() {
		s.err = s.hold(life, first)
		close(s.done)
	}()
	return s, nil
}

// Close gives up the claim. If it was the last, Close returns when the services have stopped.
func (s *Services) Close() error {
	s.release()
	<-s.done
	return s.err
}

// join opens a session. A supervisor may hang up because it was just leaving, which is worth
// another try; one of our own that keeps dying is not.
func (s *Services) join(ctx context.Context) (*session, error) {
	for failures := 0; failures < 3; {
		session, err := openSession(ctx, s.home)
		if err != nil {
			return nil, err
		}
		if err = session.ask(ctx, s.request, s.notify); err == nil {
			return session, nil
		}
		_ = session.leave() // err says more
		if !errors.Is(err, errHungUp) {
			return nil, err
		}
		if session.spawned {
			failures++
		}
	}
	return nil, fmt.Errorf("the embedded services ended as they were starting: see the logs in %s", s.home.path("logs"))
}

// hold keeps a session open until ctx ends.
func (s *Services) hold(ctx context.Context, current *session) error {
	for {
		select {
		case <-ctx.Done():
			return current.leave()
		case <-current.replies: // all that can come now is the supervisor's end
		}
		_ = current.leave() // a new one is started either way
		s.notify("the embedded services stopped: starting them again")
		if current = s.rejoin(ctx); current == nil {
			return nil
		}
		if current.endpoints != s.Endpoints {
			s.notify("the embedded services came back with other ports or credentials: start this command again")
		}
	}
}

// rejoin tries until it succeeds or ctx ends, when it returns nil.
func (s *Services) rejoin(ctx context.Context) *session {
	var told string
	for {
		session, err := s.join(ctx)
		if err == nil {
			return session
		}
		if ctx.Err() == nil && err.Error() != told {
			told = err.Error()
			s.notify(told)
		}
		if !pause(ctx, time.Second) {
			return nil
		}
	}
}

// pause reports whether d passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
