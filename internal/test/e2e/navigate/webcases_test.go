package navigate_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/shareddata"
)

// webCase is a small Web with a navigation over it.
type webCase struct {
	Name, Seed, Expression string
	Flags, Results         []string
	Web                    map[string]webAnswers
}

type webAnswer struct {
	// If has texts that the request's headers must contain.
	If, Headers map[string]string
	Status      int
	Body        string
	Bytes       []byte `json:"body_base64"`
}

// webAnswers is written as a list, or as its only member.
type webAnswers []webAnswer

func (a *webAnswers) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	return json.Unmarshal(text, (*[]webAnswer)(a))
}

func (c webCase) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for _, a := range c.Web[r.RequestURI] {
		fits := true
		for name, text := range a.If {
			fits = fits && strings.Contains(r.Header.Get(name), text)
		}
		if fits {
			for name, value := range a.Headers {
				w.Header().Set(name, value)
			}
			w.WriteHeader(a.Status)
			_, _ = w.Write(append([]byte(a.Body), a.Bytes...))
			return
		}
	}
	http.NotFound(w, r)
}

func TestWebCases(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(shareddata.Path(t, "cases/web.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	m := e2e.New(t)
	m.Serve()
	for line := range strings.Lines(string(text)) {
		c := e2e.Decode[webCase](t, line)
		t.Run(c.Name, func(t *testing.T) {
			bothPaths(t, m, func(t *testing.T, m *e2e.Machine, flags ...string) {
				proxy := e2e.NewWeb(t, c)
				args := slices.Concat([]string{"run", c.Seed, c.Expression, "--proxy", proxy.URL, "--rate", "0", "--format", "jsonl"}, c.Flags, flags)
				var results []string
				for _, line := range m.Run(0, args...).Lines() {
					results = append(results, e2e.Decode[rdf.Term](t, line).String())
				}
				e2e.Same(t, "results", results, c.Results)
			})
		})
	}

	t.Run("other spellings of a URL are one fetch", func(t *testing.T) {
		bothPaths(t, m, func(t *testing.T, m *e2e.Machine, flags ...string) {
			spellings := []string{"http://xn--bcher-kva.example/", "http://bücher.example", "http://BÜCHER.example:80/", "http://xn--bcher-kva.example:80"}
			proxy := e2e.NewWeb(t, e2e.Turtle(map[string]string{
				"/list": fmt.Sprintf("<> foaf:knows <%s>, <moved> .", strings.Join(spellings, ">, <")), "/moved": "301 " + spellings[3],
				"/": `<> foaf:name "Moos" .`,
			}))
			run := m.Run(0, append([]string{"run", "http://a.example/list", "foaf:knows/foaf:name", "--proxy", proxy.URL, "--rate", "0"}, flags...)...)
			e2e.Equal(t, "results", len(run.Lines()), 1)
			e2e.Equal(t, "URLs fetched", len(proxy.Requests()), 3)
			e2e.Equal(t, "fetched twice", proxy.Repeats(), 0)
		})
	})

	t.Run("a later navigation borrows what a redirect leads to", func(t *testing.T) {
		documents := e2e.Turtle(map[string]string{"/id/a": "303 /data/a", "/data/a": `</id/a> foaf:name "A" .`})
		web := e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/data/a" {
				w.Header().Set("Cache-Control", "max-age=600")
			}
			documents.ServeHTTP(w, r)
		}))
		for range 2 {
			e2e.Equal(t, "results", len(m.With(t).Run(0, "run", web.URL+"/id/a", "foaf:name").Lines()), 1)
		}
		e2e.Equal(t, "requests for the document", web.Requests()["/data/a"], 1)
	})
}
