package ui

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/store"
)

const (
	defaultPage = 50
	maxPage     = 1000
	maxSearch   = 2000
)

// page is a part of a list. Next, if set, is the cursor of the part after it.
type page[T any] struct {
	Items []T    `json:"items"`
	Next  string `json:"next,omitempty"`
}

// window is the part of a list that a request asks for: limit items, or all if that is 0, from skip items after the cursor.
type window struct {
	cursor      string
	skip, limit int
}

// position reads a cursor that is a number.
func (w window) position() (int64, error) {
	position, err := strconv.ParseInt(cmp.Or(w.cursor, "0"), 10, 32)
	if err != nil || position < 0 {
		return 0, invalid("cursor", errors.New("a cursor is the next of an earlier page"))
	}
	return position, nil
}

func (w window) rows(search store.Search) store.Rows {
	return store.Rows{Search: search, Skip: w.skip, Limit: w.limit}
}

// listing is a table of the API, as a request has filtered it. It is served a page at a time, or whole as a file.
type listing[T any] struct {
	// each visits the items of a window, each with the cursor of what follows it. It need not heed the
	// limit, since visit ends it.
	each func(window, func(item T, next string) error) error
	// name is that of the download, and columns and cells are its CSV.
	name    string
	columns []string
	cells   func(T) []output.Cell
}

// counting adapts visit to a list whose cursors count its items, and which has to be read from the start.
func counting[T any](w window, visit func(T, string) error) func(T) error {
	seen := 0
	return func(item T) error {
		if seen++; seen <= w.skip {
			return nil
		}
		return visit(item, strconv.Itoa(seen))
	}
}

// list makes a handler of a function that returns a listing.
func list[T any](s *server, open func(*http.Request) (listing[T], error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if l, err := open(r); err != nil {
			s.fail(w, r, err)
		} else {
			serveListing(s, w, r, l, func(p page[T]) page[T] { return p })
		}
	})
}

// serveListing answers with a download, or with what view makes of a page.
func serveListing[T, View any](s *server, w http.ResponseWriter, r *http.Request, l listing[T], view func(page[T]) View) {
	skip, badSkip := number(r, "skip", 0, 0, 1<<30)
	limit, badLimit := number(r, "limit", defaultPage, 1, maxPage)
	format, badFormat := word(r, "format", "csv", "jsonl")
	switch err := cmp.Or(badSkip, badLimit, badFormat); {
	case err != nil:
		s.fail(w, r, err)
	case format == "csv":
		s.download(w, r, l.name+".csv", "text/csv; charset=utf-8", func() error { return l.writeCSV(w) })
	case format == "jsonl":
		s.download(w, r, l.name+".jsonl", "application/jsonl", func() error { return l.writeLines(w) })
	default:
		if p, err := l.page(window{r.URL.Query().Get("cursor"), skip, limit}); err != nil {
			s.fail(w, r, err)
		} else {
			reply(w, http.StatusOK, view(p))
		}
	}
}

// page reads one item more than it returns, which only shows that there are more.
func (l listing[T]) page(w window) (page[T], error) {
	p, full, cursor := page[T]{Items: []T{}}, errors.New("the page is full"), ""
	err := l.each(window{w.cursor, w.skip, w.limit + 1}, func(item T, next string) error {
		if len(p.Items) == w.limit {
			p.Next = cursor
			return full
		}
		p.Items, cursor = append(p.Items, item), next
		return nil
	})
	if errors.Is(err, full) {
		err = nil
	}
	return p, err
}

func (l listing[T]) writeCSV(w io.Writer) error {
	rows, err := output.NewRows(w, "csv", l.columns)
	if err == nil {
		err = l.each(window{}, func(item T, _ string) error { return rows.Write(l.cells(item)) })
	}
	if err != nil {
		return err
	}
	return rows.Close()
}

func (l listing[T]) writeLines(w io.Writer) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false)
	if err := l.each(window{}, func(item T, _ string) error { return encoder.Encode(item) }); err != nil {
		return err
	}
	return buffered.Flush()
}

// download answers with a file that write sends.
func (s *server) download(w http.ResponseWriter, r *http.Request, name, mediaType string, write func() error) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	if err := write(); err != nil {
		s.logFailure(r, err)
		// Breaking the connection keeps a part of the file from passing for the whole.
		panic(http.ErrAbortHandler)
	}
}

// search reads the parameter q, in which the prefixes of the navigation, if there is one, may be used.
func (s *server) search(r *http.Request, n store.Navigation) (store.Search, error) {
	text := r.URL.Query().Get("q")
	if len(text) > maxSearch {
		return store.Search{}, invalid("q", fmt.Errorf("a search has at most %d bytes", maxSearch))
	}
	if n.Number == 0 || !strings.Contains(text, ":") {
		return store.NewSearch(text, nil), nil
	}
	plan, err := s.cluster.Store.Plan(r.Context(), n.Number)
	if err != nil {
		return store.Search{}, err
	}
	return store.NewSearch(text, plan.Automaton.Prefixes()), nil
}
