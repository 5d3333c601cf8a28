// Package natsserver runs core NATS in this process. It keeps nothing on disk.
package natsserver

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/url"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/nautilod/swget/internal/services/embedded/port"
)

// Config describes a server.
type Config struct {
	Port  int       // 0 picks a free one; one that is taken gives port.ErrTaken
	Token string    // empty admits everyone
	Log   io.Writer // nil discards
}

// Server is a running NATS server.
type Server struct {
	Port int
	URL  string // with the token

	nats *server.Server
}

// Start returns once the server accepts clients.
func Start(ctx context.Context, c Config) (*Server, error) {
	number, err := port.Claim(c.Port)
	if err != nil {
		return nil, err
	}
	nats, err := server.NewServer(&server.Options{Host: port.Host, Port: number, Authorization: c.Token, NoSigs: true})
	if err != nil {
		return nil, fmt.Errorf("cannot configure NATS: %w", err)
	}
	if c.Log == nil {
		c.Log = io.Discard
	}
	logger := &logger{out: log.New(c.Log, "", log.LstdFlags), fatal: make(chan string, 1)}
	nats.SetLogger(logger, false, false)

	address := url.URL{Scheme: "nats", Host: port.Address(number)}
	if c.Token != "" {
		address.User = url.User(c.Token)
	}
	s := &Server{Port: number, URL: address.String(), nats: nats}
	nats.Start()
	for nats.Addr() == nil {
		select {
		case message := <-logger.fatal:
			s.Stop()
			return nil, fmt.Errorf("cannot start NATS: %s", message)
		case <-ctx.Done():
			s.Stop()
			return nil, ctx.Err()
		case <-time.After(time.Millisecond):
		}
	}
	return s, nil
}

// Stop closes every connection and frees the port.
func (s *Server) Stop() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

// logger is the server's log. Unlike the usual one, it does not end the process on a fatal error.
type logger struct {
	out   *log.Logger
	fatal chan string
}

func (l *logger) Noticef(format string, v ...any) { l.out.Printf(format, v...) }
func (l *logger) Warnf(format string, v ...any)   { l.out.Printf("warning: "+format, v...) }
func (l *logger) Errorf(format string, v ...any)  { l.out.Printf("error: "+format, v...) }
func (l *logger) Debugf(string, ...any)           {}
func (l *logger) Tracef(string, ...any)           {}

func (l *logger) Fatalf(format string, v ...any) {
	l.Errorf(format, v...)
	select {
	case l.fatal <- fmt.Sprintf(format, v...):
	default:
	}
}
