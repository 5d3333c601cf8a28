package publish

import (
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"sync"
	"time"
)

// Server serves a saved Web on loopback.
type Server struct {
	web      *Web
	listener net.Listener
	http     *http.Server
	stopped  chan struct{}

	mu       sync.Mutex
	requests map[string]int
}

// Replay serves the file at path on a free port of 127.0.0.1, until Close.
func Replay(path string) (*Server, error) {
	web, err := Load(path)
	if err != nil {
		return nil, err
	}
	if !web.hasGraphs {
		return nil, fmt.Errorf("%s has no named graph with an http(s) URL, so there is nothing to replay: "+
			"give N-Quads or TriG in which each graph's name is its document's URL, as --save-graph writes", path)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("replay %s: %w", path, err)
	}
	s := &Server{web: web, listener: listener, stopped: make(chan struct{}), requests: map[string]int{}}
	s.http = &http.Server{
		Handler:           http.HandlerFunc(s.serve),
		ReadHeaderTimeout: time.Minute,
		// The navigation records each failed fetch itself, and no service writes to its terminal.
		ErrorLog: slog.NewLogLogger(slog.DiscardHandler, slog.LevelError),
	}
	go func() {
		defer close(s.stopped)
		_ = s.http.Serve(listener)
	}()
	return s, nil
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	s.requests[requestURL(r)]++
	s.mu.Unlock()
	s.web.serve(w, r)
}

// Addr returns the host and port to send requests to.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Requests returns how often each URL was asked for, whether or not it was found. That includes robots.txt.
func (s *Server) Requests() map[string]int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.requests)
}

// Close stops the server and drops its connections.
func (s *Server) Close() error {
	err := s.http.Close()
	<-s.stopped
	return err
}
