package action

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/test/actiontest"
)

func TestFileNames(t *testing.T) {
	digest := regexp.MustCompile(`-[0-9a-f]{20}`)
	taken := map[string]bool{}
	for path, want := range map[string]string{
		"/img/Rome.jpg":                   "Rome#.jpg",
		"/other/Rome.jpg":                 "Rome#.jpg",
		"/img/Rome.jpg?width=300":         "Rome#.jpg",
		"/img/rome.JPG":                   "rome#.JPG",
		"/dump.tar.gz":                    "dump#.tar.gz",
		"":                                "index#",
		"/a/..":                           "index#",
		"/..%2F..%2Fx":                    "x#",
		"/..%5C..%5Cx":                    "x#",
		"/.bashrc":                        "index#.bashrc",
		"/-rf%20$(x)%00%0A%E2%80%AE.png":  "rf_x#.png",
		"/Città":                          "Città#",
		"/x" + strings.Repeat("é", 5_000): "x" + strings.Repeat("é", 49) + "#",
	} {
		name := fileName("http://example.org" + path)
		equal(t, "name", digest.ReplaceAllString(name, "#"), want)
		equal(t, name+" is taken", taken[strings.ToLower(name)], false)
		taken[strings.ToLower(name)] = true
	}
	equal(t, "with a fragment", fileName("http://example.org/a#b"), fileName("http://example.org/a"))
}

// files serves each path as its own content, but for a few that misbehave.
func files(w http.ResponseWriter, r *http.Request) {
	switch r.URL.Path {
	case "/robots.txt":
		_, _ = fmt.Fprint(w, "User-agent: *\nDisallow: /hidden\n")
	case "/missing":
		http.NotFound(w, r)
	case "/broken":
		w.Header().Set("Content-Length", "100")
		_, _ = fmt.Fprint(w, "half")
	case "/large":
		_, _ = w.Write(make([]byte, 100_000))
	default:
		_, _ = fmt.Fprint(w, r.URL.Path)
	}
}

func getTrial(t *testing.T, edit func(*route.Route)) (*trial, *actiontest.Hook) {
	site := actiontest.NewHook(t)
	site.Answer(files)
	return newTrial(t, `get(?a, dir="saved/here")`, func(r *route.Route) { r.Seeds = []string{site.URL}; edit(r) }), site
}

// saved returns the contents of everything in the directory, in the order of the names.
func (t *trial) saved() string {
	t.Helper()
	dir := filepath.Join(t.Plan.Route.Actions.Dir, "saved", "here")
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var contents []string
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		contents = append(contents, string(content))
	}
	return strings.Join(contents, " ")
}

func TestGetSavesWholeFilesOnce(t *testing.T) {
	trial, site := getTrial(t, func(*route.Route) {})
	var traffic int64
	trial.Downloaded = func(bytes int64) { traffic += bytes }
	a, b := rdf.IRI(site.URL+"/a.txt"), rdf.String(site.URL+"/b.txt")

	_ = trial.fails(temporary, "2 of 4 URLs failed", rdf.IRI(site.URL+"/missing"), a, rdf.IRI(site.URL+"/broken"), b)
	equal(t, "files", trial.saved(), "/a.txt /b.txt")
	equal(t, "traffic", traffic, int64(len("/a.txt/b.txthalf")))

	requests := len(site.Requests())
	trial.succeeds(a, b)
	equal(t, "requests of a retry", len(site.Requests()), requests)

	trial.Started = time.Now().Add(time.Hour)
	site.Answer(func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprint(w, "new") })
	trial.succeeds(a)
	equal(t, "files after a later navigation", trial.saved(), "new /b.txt")
}

func TestGetKeepsToTheNavigationsLimits(t *testing.T) {
	for cause, c := range map[string]struct {
		path string
		edit func(*route.Route)
	}{
		"HTTP 404":        {"/missing", func(*route.Route) {}},
		"robots.txt":      {"/hidden", func(*route.Route) {}},
		"--allow-private": {"/a", func(r *route.Route) { r.Seeds = []string{node} }},
		"--domains":       {"/a", func(r *route.Route) { r.Domains = []string{"example.org"} }},
		"--max-doc-size":  {"/large", func(r *route.Route) { r.Network.MaxDocSize = 1000 }},
		"--max-size":      {"/large", func(r *route.Route) { r.Budgets.MaxBytes = 1000 }},
	} {
		t.Run(cause, func(t *testing.T) {
			trial, site := getTrial(t, c.edit)
			_ = trial.fails(permanent, cause, rdf.IRI(site.URL+c.path))
			equal(t, "files", trial.saved(), "")
		})
	}
	trial, _ := getTrial(t, func(*route.Route) {})
	_ = trial.fails(permanent, "not an http or https URL", rdf.IRI("file:///"+trial.Plan.Route.Actions.Dir))
}
