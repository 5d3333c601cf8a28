package ui

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/store"
)

const maxBody = 1 << 20

// fault is an error as the API gives it.
type fault struct {
	status  int
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
	// Field is the part of the request at fault, and the rest a place in its text.
	Field  string `json:"field,omitempty"`
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
	Length int    `json:"length,omitempty"`
}

func (f *fault) Error() string { return f.Message }

// invalid blames a field of the request for err, unless err knows its own place. It returns nil for nil.
func invalid(field string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*nautilod.SyntaxError](err); ok {
		return &fault{http.StatusBadRequest, e.Message, e.Hint, e.Source, e.Line, e.Column, e.Length}
	}
	return &fault{status: http.StatusBadRequest, Message: err.Error(), Field: field}
}

// answer makes a handler of a function whose result is sent as JSON.
func answer[T any](s *server, handle func(*http.Request) (T, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if value, err := handle(r); err != nil {
			s.fail(w, r, err)
		} else {
			reply(w, http.StatusOK, value)
		}
	})
}

func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	if f, ok := errors.AsType[*fault](err); ok {
		replyFault(w, f)
	} else if user, ok := errors.AsType[*store.UserError](err); ok && user.Missing {
		refuse(w, http.StatusNotFound, user.Message)
	} else if ok {
		refuse(w, http.StatusConflict, user.Message)
	} else {
		// A service's error may name its address and user, so it goes to the log alone.
		s.logFailure(r, err)
		refuse(w, http.StatusInternalServerError, "the server could not answer: its log says why")
	}
}

func (s *server) logFailure(r *http.Request, err error) {
	if r.Context().Err() == nil {
		s.cluster.Logger.Error("a request failed", "route", r.Pattern, "error", err)
	}
}

func refuse(w http.ResponseWriter, status int, message string) {
	replyFault(w, &fault{status: status, Message: message})
}

func replyFault(w http.ResponseWriter, f *fault) { reply(w, f.status, map[string]*fault{"error": f}) }

func reply[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // Only the client's leaving can fail it.
}

// decode reads a request's JSON body. An empty one gives the zero value.
func decode[T any](r *http.Request) (value T, err error) {
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBody+1))
	if err != nil || len(body) == 0 {
		return value, invalid("", err)
	}
	if len(body) > maxBody {
		return value, &fault{status: http.StatusRequestEntityTooLarge, Message: "a request has at most 1 MiB: give a long list of seeds to swget run --seeds"}
	}
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return value, &fault{status: http.StatusUnsupportedMediaType, Message: "send the body with Content-Type: application/json"}
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&value); err == nil && decoder.More() {
		err = errors.New("text follows the JSON value")
	}
	if err != nil {
		return value, invalid("", fmt.Errorf("cannot read the body: %s", strings.TrimPrefix(err.Error(), "json: ")))
	}
	return value, nil
}

// number reads a query parameter that is a whole number within bounds.
func number(r *http.Request, name string, absent, least, most int) (int, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return absent, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, invalid(name, fmt.Errorf("%s must be a whole number from %d to %d", name, least, most))
	}
	return n, nil
}

// word reads a query parameter that is one of the given words, or absent.
func word[T ~string](r *http.Request, name string, words ...T) (T, error) {
	text := T(r.URL.Query().Get(name))
	if text != "" && !slices.Contains(words, text) {
		return "", invalid(name, fmt.Errorf("%s must be one of %q", name, words))
	}
	return text, nil
}

// toggle reads a query parameter that is true, false or absent.
func toggle(r *http.Request, name string) (bool, error) {
	text, err := word(r, name, "true", "false")
	return text == "true", err
}

// convert never returns nil, so that an empty list is [] in JSON.
func convert[From, To any](items []From, view func(From) To) []To {
	views := make([]To, len(items))
	for i, item := range items {
		views[i] = view(item)
	}
	return views
}
