// Package ui is the web UI of swget serve: the embedded pages, the JSON API that they stand on, and
// the door in front of both.
package ui

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"

	"github.com/nautilod/swget/internal/services/cluster"
)

//go:embed assets
var assets embed.FS

// Config is what the UI needs beside the cluster.
type Config struct {
	Door Door
	// Home is the directory in which the example Web is saved for the workers to replay.
	Home   string
	Shared Shared
}

type server struct {
	cluster    *cluster.Cluster
	home       string
	shared     Shared
	breakdowns breakdowns
	seeds      seedCache
	// surveys has a place for each survey that may run at once.
	surveys chan struct{}
}

// New returns the handler of every page and of the API.
func New(c *cluster.Cluster, config Config) (http.Handler, error) {
	if err := config.Door.Check(); err != nil {
		return nil, err
	}
	s := &server{cluster: c, home: config.Home, shared: config.Shared, surveys: make(chan struct{}, concurrentSurveys)}
	mux := http.NewServeMux()
	for pattern, handler := range map[string]http.Handler{
		"GET /api/prefixes": answer(s, s.prefixes),
		"GET /api/examples": answer(s, s.examples),
		"GET /api/files":    answer(s, s.files),
		"POST /api/check":   answer(s, s.check),
		"POST /api/steps":   answer(s, s.steps),

		"GET /api/navigations":                  list(s, s.navigations),
		"POST /api/navigations":                 answer(s, s.submit),
		"GET /api/navigations/{id}":             answer(s, s.navigation),
		"DELETE /api/navigations/{id}":          answer(s, s.remove),
		"POST /api/navigations/{id}/pause":      answer(s, s.pause),
		"POST /api/navigations/{id}/resume":     answer(s, s.resume),
		"POST /api/navigations/{id}/cancel":     answer(s, s.cancel),
		"GET /api/navigations/{id}/route":       answer(s, s.route),
		"GET /api/navigations/{id}/breakdown":   answer(s, s.breakdown),
		"GET /api/navigations/{id}/results":     list(s, s.results),
		"GET /api/navigations/{id}/documents":   list(s, s.documents),
		"GET /api/navigations/{id}/actions":     list(s, s.actions),
		"GET /api/navigations/{id}/fragment":    answer(s, s.fragment),
		"GET /api/navigations/{id}/description": http.HandlerFunc(s.description),
		"POST /api/navigations/{id}/labels":     answer(s, s.labels),
		"GET /api/navigations/{id}/why":         answer(s, s.why),
		"GET /api/navigations/{id}/export":      http.HandlerFunc(s.export),

		"GET /api/schedules":                 answer(s, s.schedules),
		"POST /api/schedules":                answer(s, s.addSchedule),
		"POST /api/schedules/{name}/pause":   answer(s, s.pauseSchedule),
		"POST /api/schedules/{name}/resume":  answer(s, s.resumeSchedule),
		"POST /api/schedules/{name}/trigger": answer(s, s.triggerSchedule),
		"POST /api/schedules/{name}/accept":  answer(s, s.acceptSchedule),
		"DELETE /api/schedules/{name}":       answer(s, s.removeSchedule),
		"GET /api/diff":                      list(s, s.diff),
	} {
		mux.Handle(pattern, handler)
	}
	mux.HandleFunc("/api/", func(w http.ResponseWriter, r *http.Request) {
		refuse(w, http.StatusNotFound, "the API has no "+r.Method+" "+r.URL.Path)
	})
	if err := addAssets(mux); err != nil {
		return nil, err
	}
	return config.Door.guard(mux), nil
}

// addAssets gives each embedded file a route of its own, so that no path from a request is ever opened.
func addAssets(mux *http.ServeMux) error {
	// The system's table of types may be missing or wrong, and a browser refuses a module of another type.
	types := map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
	return fs.WalkDir(assets, "assets", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := assets.ReadFile(name)
		tag := fmt.Sprintf(`"%.12x"`, sha256.Sum256(content))
		pattern := strings.Replace(strings.TrimPrefix(name, "assets"), "index.html", "{$}", 1)
		mux.HandleFunc("GET "+pattern, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", types[path.Ext(name)]+"; charset=utf-8")
			w.Header().Set("Cache-Control", "no-cache")
			w.Header().Set("ETag", tag)
			if r.Header.Get("If-None-Match") == tag {
				w.WriteHeader(http.StatusNotModified)
				return
			}
			_, _ = w.Write(content) // Only the client's leaving can fail it.
		})
		return err
	})
}
