package routeflag

import (
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const cities = `# Cities
seeds:
  - dbr:Rome
  - <http://example.org/città#it>   # a fragment is no comment
expression: |
  (owl:sameAs)*
    [Named]
prefixes:
  ex: http://example.org/
define:
  Named: ASK { ?ctx ex:name ?name }
domains: [dbpedia.org, example.org]
max-results: 10
strict: true
detach: true
`

func TestCommandLineWinsOverTheFile(t *testing.T) {
	inScratch(t, map[string]string{"r.yaml": cities + "replay: elsewhere.nq\n", "web.nq": "", "s.txt": "dbr:Paris"})
	run := func(args ...string) Invocation {
		return mustResolve(t, append(args, "-f", "r.yaml", "--replay=web.nq")...)
	}
	got := run("--max-results=0", "--strict=false", "--domains=a.org", "--prefix=my=urn:my:", "--ephemeral")
	same(t, got.Route.Seeds, []string{rome, "http://example.org/città#it"})
	same(t, got.Route.Expression, "(owl:sameAs)*\n  [Named]")
	same(t, got.Route.Domains, []string{"a.org"})
	same(t, got.Route.Prefixes, map[string]string{"ex": "http://example.org/", "my": "urn:my:"})
	if got.Route.Budgets.MaxResults != 0 || got.Route.Strict || got.Detach || !got.Ephemeral {
		t.Errorf("the file won: %+v", got)
	}
	same(t, run("ex:s").Route.Seeds, []string{"http://example.org/s"})
	same(t, run("dbr:Rome", "--seeds=s.txt").Route.Seeds, []string{rome, paris})
	same(t, run("-e", "a").Route.Expression, "a")
	_, err := resolve("", "-f", "r.yaml", "--replay=web.nq", "dbr:Rome", "a*")
	wantError(t, err, "use --expression")
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	dir := inScratch(t, map[string]string{
		"jobs/r.yaml": "seeds: s.txt\nreplay: web.nq\nreport: ../r.json\nemit: '-'\nsave-graph: true\n",
		"jobs/s.txt":  "dbr:Rome", "jobs/web.nq": "",
	})
	got := mustResolve(t, "-f", "jobs/r.yaml", "a")
	same(t, []string{got.Route.Seeds[0], got.Route.Replay, got.Report, got.Emit, got.SaveGraph, got.Route.Actions.Dir},
		[]string{rome, filepath.Join(dir, "jobs/web.nq"), "r.json", "-", "", dir})
	same(t, got.Route.FetchResults, true)
	same(t, mustResolve(t, "-f", "jobs/r.yaml", paris, "a").Route.Seeds, []string{paris})
}

func TestOtherWaysToWriteARoute(t *testing.T) {
	inScratch(t, nil)
	for _, file := range []string{
		`{"seeds": ["dbr:Rome", "dbr:Paris"], "expression": "a"}`,
		"// Cities\n{\n  // two\n  \"seeds\": [\"dbr:Rome\", \"dbr:Paris\"], \"expression\": \"a\", \"max-results\": 1000.0}",
		"---\nseeds: |\n  dbr:Rome # one\n\n  dbr:Paris\nexpression: a\nprefixes:\n---\n",
		"```yaml\nseeds:\n\u00a0\u00a0-\u00a0dbr:Rome\n  - dbr:Paris\nexpression:\u00a0a\n```\n",
		"seeds: [&r 'dbr:Rome', *r, ' dbr:Paris ']\nexpression: a\nheader:\n  a.org: 'Key: 1'\n",
		"seeds: [x:Rome, x:Paris]\nexpression: |\n  PREFIX x: <http://dbpedia.org/resource/>\n  a\n",
	} {
		got, err := resolve(file, "-f", "-")
		same(t, err, nil)
		same(t, got.Route.Seeds, []string{rome, paris})
	}
}

func TestRouteFileErrorsHaveTheirPlace(t *testing.T) {
	inScratch(t, nil)
	const start = "seeds: dbr:Rome\nexpression: a\n"
	for file, want := range map[string]string{
		start + "max_results: 5":                                 `r.yaml, line 3, column 1: unknown key "max_results"; did you mean "max-results"?`,
		start + "maxDerTriples: 5":                               `did you mean "max-der-triples"?`,
		"seed: dbr:Rome":                                         `did you mean "seeds"?`,
		start + "colour: red":                                    "swget run --help",
		start + "expression: a":                                  `line 3, column 1: "expression" is already given on line 2`,
		start + "define:\n  T: a\n  T: b":                        `line 5, column 3: "T" is already given on line 4`,
		start + "rate: fast":                                     "line 3, column 7: rate: expected a number",
		start + "per-host: 0":                                    "line 3, column 11: --per-host must be",
		start + "timeout: [1]":                                   "line 3, column 10: timeout must be a single value, not a list",
		start + "timeout:":                                       "timeout has no value",
		start + "domains: {a.org, b.org}":                        "not a mapping",
		start + "prefixes:\n  ex: nowhere":                       "line 4, column 7: prefix: ex: needs an absolute IRI",
		start + "file: other.yaml":                               "cannot include another",
		start + "detach: on\nephemeral: on":                      "choose one",
		start + "report: r.yaml":                                 "would overwrite",
		start + "---\nid: x":                                     "line 4, column 1: a second YAML document",
		start + "define:\n\tT: a":                                "not tabs",
		start + "id: a: b":                                       "r.yaml, line 3",
		"expression: a\nseeds:\n - dbrr:Rome":                    "line 3, column 4: ",
		"expression: a\nseeds:\n - dbr: Rome":                    "a seed must be a single value",
		"seeds: dbr:Rome\nexpression: (a":                        "r.yaml, line 2, column 13: ",
		"seeds: dbr:Rome\nexpression: {Act}":                     "single quotes",
		"seeds: dbr:Rome\nexpression: {Act}/a":                   "single quotes",
		"seeds: dbr:Rome":                                        "no expression",
		"expression: a":                                          "no seed",
		"dbr:Rome\ndbr:Paris":                                    "--seeds",
		"seeds: dbr:Rome\nexpression: a[T]\ndefine:\n  T: ASK {": "r.yaml, line 4, column 6: definition T",
		"# nothing":                                              "r.yaml is empty",
		start + "id: citt\xe0":                                   "r.yaml, line 3: this is neither UTF-8",
		"PK\x03\x04\x00\x00":                                     "not plain text",
	} {
		save(t, "r.yaml", file)
		_, err := resolve("", "-f", "r.yaml")
		wantError(t, err, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	inScratch(t, nil)
	const list = "# Cities\n\n  dbr:Rome \u00a0\n\ufeff< http://example.org/città#it >\t# note\n\"dbr:Rome\"\n"
	want, err := resolve(cities, "-f", "-")
	if err != nil {
		t.Fatal(err)
	}
	for _, enc := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "  \n"} {
			saved := func(text string) string {
				encoded, err := enc.NewEncoder().String(strings.ReplaceAll(text, "\n", end))
				same(t, err, nil)
				return encoded
			}
			got, err := resolve(saved(cities), "-f", "-")
			same(t, err, nil)
			same(t, got, want)
			got, err = resolve(saved(list), "--seeds", "-", "a")
			same(t, err, nil)
			same(t, got.Route.Seeds, want.Route.Seeds)
		}
	}
}

func FuzzRouteFile(f *testing.F) {
	f.Add(cities)
	f.Add("seeds: &a [*a]\nheader: {a.org: 'K: v'}\ntimeout: 1h30m\nexpression: a")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := readRouteFile("-", strings.NewReader(text))
		if err != nil {
			wantError(t, err, "standard input")
		} else if _, err := new(Flags).merge(file); err != nil && !strings.HasPrefix(err.Error(), "--") {
			wantError(t, err, "standard input, line ")
		}
	})
}
