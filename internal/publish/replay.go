package publish

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/nautilod/swget/internal/source/dataset"
)

// Server serves a saved Web on loopback.
type Server struct {
	web      *Web
	listener net.Listener
	http     *http.Server
	stopped  chan struct{}
}

func saved(path string, progress func(dataset.Progress)) Files {
	return Files{Paths: []string{path}, Cache: dataset.DefaultCache(), Progress: progress, onlyGraphs: true}
}

// PrepareReplay builds the index that Replay will use, if that is one to be kept. Unlike Replay, it tells of its
// progress and can be interrupted.
func PrepareReplay(ctx context.Context, path string, progress func(dataset.Progress)) error {
	files := saved(path, progress)
	if info, err := os.Stat(path); err != nil || info.Size() < minKeptSize || files.Cache.Dir == "" {
		return nil
	}
	web, err := files.Load(ctx)
	if err != nil {
		return err
	}
	return web.Close()
}

// Replay serves the file at path on a free port of 127.0.0.1, until Close.
func Replay(path string) (*Server, error) {
	web, err := saved(path, nil).Load(context.Background())
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		_ = web.Close()
		return nil, fmt.Errorf("replay %s: %w", path, err)
	}
	s := &Server{web: web, listener: listener, stopped: make(chan struct{})}
	s.http = &http.Server{
		Handler:           web.Handler(),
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

func nothingToReplay(path string) error {
	return fmt.Errorf("%s has no named graph with an http(s) URL, so it is no saved Web: navigate its triples with --dataset. "+
		"--replay takes N-Quads or TriG in which each graph's name is its document's URL, as --save-graph writes", path)
}

// Addr returns the host and port to send requests to.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Close stops the server and drops its connections.
func (s *Server) Close() error {
	err := s.http.Close()
	<-s.stopped
	return cmp.Or(err, s.web.Close())
}
