// Package temporalserver runs a Temporal server on SQLite in this process.
//
// The server cannot be stopped: it ends with the process. All that it has acknowledged is in SQLite
// by then, while an orderly shutdown takes a second and still leaves the database open.
package temporalserver

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"time"

	"go.temporal.io/server/common/log"
	"go.temporal.io/server/common/primitives"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/nautilod/swget/internal/services/embedded/port"
)

// Namespace is the only namespace. It keeps closed workflows for a day.
const Namespace = "default"

// Config describes a server.
type Config struct {
	Dir    string    // created if need be
	Port   int       // of the frontend; 0 picks a free one; one that is taken gives port.ErrTaken
	APIKey string    // empty admits everyone
	Log    io.Writer // nil discards
}

// Server is a running Temporal server.
type Server struct {
	Port    int
	Address string

	apiKey    string
	database  string
	clusterID string
	logger    log.Logger
	tls       *internalTLS
	ports     map[primitives.ServiceName]int
	reserved  map[primitives.ServiceName]net.Listener // holds each port until its service starts

	scheduler sync.Once
}

// Start returns once the frontend accepts clients. Schedules begin to fire a few seconds later, or
// as soon as a client asks about one. A process may use a directory only once.
func Start(c Config) (_ *Server, err error) {
	s := &Server{apiKey: c.APIKey, logger: newLogger(c.Log)}
	defer func() {
		if err != nil {
			for _, listener := range s.reserved {
				_ = listener.Close() // some are closed already
			}
		}
	}()
	if s.Port, err = port.Claim(c.Port); err != nil {
		return nil, err
	}
	s.Address = port.Address(s.Port)
	if s.tls, err = newInternalTLS(); err != nil {
		return nil, err
	}
	if err := s.reservePorts(); err != nil {
		return nil, err
	}
	if s.database, err = prepareDatabase(c.Dir); err == nil {
		err = s.startCore()
	}
	if err != nil {
		_, _ = fmt.Fprintln(orDiscard(c.Log), err)
		// The framework lists every constructor on the way to the cause.
		text := err.Error()
		cause := strings.Join(strings.Fields(text[strings.LastIndex(text, ": ")+1:]), " ")
		return nil, fmt.Errorf("cannot start Temporal (%s): delete %s, which holds no results, and try again", cause, c.Dir)
	}
	time.AfterFunc(schedulerDelay, s.startScheduler)
	return s, nil
}

func (s *Server) reservePorts() error {
	s.ports = map[primitives.ServiceName]int{primitives.FrontendService: s.Port}
	s.reserved = map[primitives.ServiceName]net.Listener{}
	frontend, err := net.Listen("tcp", s.Address)
	if err != nil {
		return fmt.Errorf("cannot listen on %s: %w", s.Address, port.ErrTaken)
	}
	s.reserved[primitives.FrontendService] = frontend
	for _, name := range []primitives.ServiceName{primitives.MatchingService, primitives.HistoryService, primitives.InternalFrontendService} {
		listener, number, err := port.Reserve()
		if err != nil {
			return err
		}
		s.reserved[name], s.ports[name] = listener, number
	}
	return nil
}

// startCore starts the services that workflows need, each after those that it calls.
func (s *Server) startCore() error {
	if err := s.register(context.Background()); err != nil {
		return err
	}
	for _, name := range []primitives.ServiceName{primitives.MatchingService, primitives.HistoryService, primitives.FrontendService} {
		if err := s.run(name); err != nil {
			return err
		}
	}
	return nil
}

func newLogger(w io.Writer) log.Logger {
	encoding := zap.NewProductionEncoderConfig()
	encoding.EncodeTime = zapcore.ISO8601TimeEncoder
	sink := zapcore.Lock(zapcore.AddSync(orDiscard(w)))
	return log.NewZapLogger(zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(encoding), sink, zap.WarnLevel)))
}

func orDiscard(w io.Writer) io.Writer {
	if w == nil {
		return io.Discard
	}
	return w
}
