package publish

import (
	"context"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/source/dataset"
)

// Live is [Web.Site] for files that are being edited: a request that finds one changed waits until they are
// read again. While they cannot be read, the last good version is served.
func (f Files) Live(ctx context.Context, web *Web, logger *slog.Logger) http.Handler {
	return &live{ctx: ctx, files: f, logger: logger, web: web, site: web.Site()}
}

type live struct {
	ctx    context.Context
	files  Files
	logger *slog.Logger

	mu   sync.Mutex
	web  *Web
	site http.Handler
	// broken is how the files stood when they could not be read.
	broken    []os.FileInfo
	nextCheck time.Time
}

func (l *live) ServeHTTP(w http.ResponseWriter, r *http.Request) { l.current().ServeHTTP(w, r) }

func (l *live) current() http.Handler {
	// So many files are looked at for every request, and more than that once a second.
	const few = 16
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Now().Before(l.nextCheck) {
		return l.site
	}
	if len(l.files.Paths) > few {
		l.nextCheck = time.Now().Add(time.Second)
	}
	if !slices.ContainsFunc(l.web.files, dataset.File.Changed) {
		return l.site
	}
	now := make([]os.FileInfo, len(l.files.Paths))
	for i, path := range l.files.Paths {
		now[i], _ = os.Stat(path) // Loading reports it.
	}
	if slices.EqualFunc(now, l.broken, sameVersion) {
		return l.site
	}
	web, err := l.files.Load(l.ctx)
	if err != nil {
		l.broken = now
		l.logger.Error("a file has changed and cannot be read, so the last good version is served", "error", err)
		return l.site
	}
	// Requests may still be reading the old index, so it is left for the garbage collector to close.
	l.web, l.site, l.broken = web, web.Site(), nil
	for _, warning := range web.Warnings() {
		l.logger.Warn(warning)
	}
	l.logger.Info("read the changed files", "documents", web.Documents())
	return l.site
}

func sameVersion(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
}
