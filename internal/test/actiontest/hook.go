package actiontest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
)

// Hook is an HTTP server that keeps every request. It answers 200 until told otherwise.
type Hook struct {
	URL string

	mu       sync.Mutex
	answer   http.HandlerFunc
	requests []Request
}

// Request is what a Hook received.
type Request struct {
	Method, Path, Body string
	Header             http.Header
}

// NewHook serves until the test ends.
func NewHook(tb testing.TB) *Hook {
	hook := &Hook{answer: Status(http.StatusOK)}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // a test that cares compares the body
		hook.mu.Lock()
		hook.requests = append(hook.requests, Request{r.Method, r.URL.Path, string(body), r.Header})
		answer := hook.answer
		hook.mu.Unlock()
		answer(w, r)
	}))
	tb.Cleanup(func() { server.CloseClientConnections(); server.Close() })
	hook.URL = server.URL
	return hook
}

// Answer sets what later requests get.
func (h *Hook) Answer(answer http.HandlerFunc) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.answer = answer
}

// Requests returns what has arrived, in order.
func (h *Hook) Requests() []Request {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.requests)
}

// Status answers with a code, and headers given as names and values in turn.
func Status(code int, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for header := range slices.Chunk(headers, 2) {
			w.Header().Set(header[0], header[1])
		}
		w.WriteHeader(code)
	}
}

// HangUp closes the connection without an answer.
func HangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

// Stall answers nothing for as long as the client waits.
func Stall(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
