package jsonld_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
)

const (
	namesContext = `{"@context": "/c", "@id": "/s", "p": 1}`
	vocabulary   = `{"@context": {"@vocab": "http://e.test/"}}`
)

// slowLoader takes a second, of synctest's clock, for each answer.
func slowLoader(loads *atomic.Int32, failure error) jsonld.Loader {
	return func(ctx context.Context, url string) ([]byte, string, error) {
		loads.Add(1)
		select {
		case <-time.After(time.Second):
			return []byte(vocabulary), url, failure
		case <-ctx.Done():
			return nil, "", ctx.Err()
		}
	}
}

func TestContextIsLoadedOnceThoughItsFirstUserGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var loads atomic.Int32
		contexts := jsonld.NewContexts(slowLoader(&loads, nil))
		var users sync.WaitGroup
		users.Go(func() {
			ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
			defer cancel()
			err := jsonld.ParseInto(ctx, rdf.NewBuilder(""), strings.NewReader(namesContext), rdf.ParseOptions{Base: base}, contexts)
			if !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("got %v", err)
			}
		})
		synctest.Wait()
		for range 20 {
			users.Go(func() {
				if g, _, err := parse(t, namesContext, false, contexts); err != nil || g.Len() != 1 {
					t.Errorf("%d triples, %v", g.Len(), err)
				}
			})
		}
		users.Wait()
		if loads.Load() != 2 {
			t.Errorf("%d loads, want the abandoned one and one more", loads.Load())
		}
	})
}

func TestFailedContextIsTriedAgainAfterAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var loads atomic.Int32
		contexts := jsonld.NewContexts(slowLoader(&loads, fs.ErrNotExist))
		for _, want := range []int32{1, 1, 2} {
			_, _, err := parse(t, "["+namesContext+"]", false, contexts)
			if _, ok := errors.AsType[*jsonld.ContextError](err); !ok || !errors.Is(err, fs.ErrNotExist) || loads.Load() != want {
				t.Errorf("got %v after %d loads, want %d", err, loads.Load(), want)
			}
			time.Sleep(40 * time.Second)
		}
	})
}

func TestCacheForgetsTheLeastUsed(t *testing.T) {
	loads := map[string]int{}
	contexts := jsonld.NewContexts(func(_ context.Context, url string) ([]byte, string, error) {
		loads[url]++
		return []byte(vocabulary), url, nil
	})
	for i := range 600 {
		if _, _, err := parse(t, fmt.Sprintf(`{"@context": ["/often", "/%d"]}`, i%300), false, contexts); err != nil {
			t.Fatal(err)
		}
	}
	if often, rare := loads["http://e.test/often"], loads["http://e.test/0"]; often != 1 || rare != 2 {
		t.Errorf("loaded %d and %d times, want 1 and 2", often, rare)
	}
}

func served(files map[string]string) *jsonld.Contexts {
	return jsonld.NewContexts(func(_ context.Context, url string) ([]byte, string, error) {
		url = strings.Replace(url, "/moved", "/new/c", 1)
		return []byte(files[strings.TrimPrefix(url, "http://e.test")]), url, nil
	})
}

// The cases run in order against one cache, so that a term left over from an earlier one would show.
func TestSharedContextTakesItsMeaningFromEachDocument(t *testing.T) {
	contexts := served(map[string]string{
		"/c":         `{"@context": {"p": "x:p", "q": {"@type": "@id"}}}`,
		"/new/c":     `{"@context": "other"}`,
		"/new/other": vocabulary,
	})
	for _, c := range []struct{ context, want string }{
		{`["/moved", "/c"]`, `:s <x:p> 1; :q :o .`},
		{`["/moved", {"x": "http://e.test/x/"}, "/c"]`, `:s </x/p> 1; :q :o .`},
		{`[{"@vocab": "urn:"}, "/c"]`, `:s <x:p> 1; <urn:q> :o .`},
		{`{"@import": "/c", "@vocab": "urn:", "p": null}`, `:s <urn:q> :o .`},
		{`["/moved", "/c"]`, `:s <x:p> 1; :q :o .`},
	} {
		g, _, err := parse(t, `{"@context": `+c.context+`, "@id": "/s", "p": 1, "q": "/o"}`, true, contexts)
		if err != nil {
			t.Fatal(c.context, err)
		}
		expect(t, g, c.want)
	}
	_, _, err := parse(t, `{"@context": ["/moved", {"@protected": true, "p": "y:p"}, "/c"]}`, true, contexts)
	if !strings.Contains(fmt.Sprint(err), "protected term redefinition") {
		t.Errorf("got %v", err)
	}
}

func TestBadRemoteContexts(t *testing.T) {
	for body, want := range map[string]string{
		"\n<html>":                 "JSON-LD context http://e.test/c: line 2, column 1: broken JSON",
		`{"name": "x"}`:            "no @context",
		`{"@context": "c"}`:        "includes itself",
		strings.Repeat(" ", 9<<20): "bytes in a JSON-LD context",
	} {
		if _, _, err := parse(t, namesContext, false, served(map[string]string{"/c": body})); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, _, err := parse(t, namesContext, false, nil); !strings.Contains(fmt.Sprint(err), "not available") {
		t.Errorf("without a cache: %v", err)
	}
}
