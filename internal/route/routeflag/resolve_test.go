package routeflag

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/route"
)

const (
	rome  = "http://dbpedia.org/resource/Rome"
	paris = "http://dbpedia.org/resource/Paris"
)

// inScratch moves to a new directory with the given files, and clears the settings in the environment.
func inScratch(t *testing.T, files map[string]string) string {
	t.Helper()
	for _, name := range []string{"HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "https_proxy", "NO_PROXY", "no_proxy", "SWGET_SMTP_URL"} {
		t.Setenv(name, "")
	}
	dir := t.TempDir()
	t.Chdir(dir)
	for name, content := range files {
		save(t, name, content)
	}
	return dir
}

func save(t *testing.T, name, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

func resolve(stdin string, args ...string) (Invocation, error) {
	flags, fs, err := parse(Bind, args...)
	if err != nil {
		return Invocation{}, err
	}
	return flags.Resolve(fs.Args(), strings.NewReader(stdin))
}

func mustResolve(t *testing.T, args ...string) Invocation {
	t.Helper()
	got, err := resolve("", args...)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestDefaults(t *testing.T) {
	want := Invocation{Route: route.Default(), Format: "text"}
	want.Route.Seeds, want.Route.Expression, want.Route.Actions.Dir = []string{rome, paris}, "owl:sameAs*", inScratch(t, nil)
	same(t, mustResolve(t, "dbr:Rome", paris, "<dbp:Rome>", "owl:sameAs*"), want)
}

func TestEveryFlagAndItsKey(t *testing.T) {
	dir := inScratch(t, map[string]string{"web.nq": ""})
	want := Invocation{
		ID: "007", Format: "csv", Report: "r.json", Emit: "e.jsonl", SaveGraph: "g.nq", Ephemeral: true, Quiet: true,
		Route: route.Route{
			Question: route.Question{
				Seeds: []string{"http://example.org/s"}, Expression: "ex:p[T]",
				Prefixes:    map[string]string{"ex": "http://example.org/"},
				Definitions: map[string]string{"T": "ASK { ?ctx ?p ?o FILTER(?o = 1) }"},
				Domains:     []string{"a.org", "b.org"}, MaxDerTriples: 500, Replay: filepath.Join(dir, "web.nq"),
				BothWays: true, KeepSkipped: true, FetchResults: true, ExactIRIs: true, Strict: true, DryRun: true,
			},
			Budgets: route.Budgets{MaxDocuments: 1, MaxResults: 2, MaxBytes: 3e6, Timeout: 4 * time.Second},
			Network: route.Network{
				PerHost: 5, Rate: 0.5, Retries: 6, TimeoutDer: 7 * time.Minute, MaxDocSize: 8 << 10,
				AllowPrivate: true, IgnoreRobots: true, UserAgent: "ops@example.org", Revalidate: true,
			},
			Actions:     route.Actions{MailTo: "to@example.org", MailFrom: "from@example.org", Attempts: 9, Dir: dir},
			TestTimeout: time.Second,
			Secrets: route.Secrets{
				Proxy: "http://127.0.0.1:1", SMTP: "smtp://127.0.0.1:2",
				Headers: []route.Header{{Host: "a.org:8080", Name: "Authorization", Value: "Basic a,b=="}},
			},
		},
	}
	args, file := []string{"ex:s"}, "seeds: ex:s\n"
	for name, value := range map[string]string{
		"expression": "ex:p[T]", "prefix": "ex:=<http://example.org/>", "define": "T=ASK { ?ctx ?p ?o FILTER(?o = 1) }",
		"id": "007", "format": "CSV", "report": "r.json", "emit": "e.jsonl", "save-graph": "g.nq", "replay": "web.nq",
		"domains": "{https://B.org/, *.a.org, b.org}", "max-der-triples": "500",
		"max-documents": "1", "max-results": "2", "max-size": "3", "timeout": "4", "test-timeout": "1s",
		"per-host": "5", "rate": "0.5", "retries": "6", "timeout-der": "7m", "max-doc-size": "8KiB", "user-agent": "ops@example.org",
		"mail-to": "to@example.org", "mail-from": "from@example.org", "action-attempts": "9",
		"proxy": "127.0.0.1:1", "smtp": "smtp://127.0.0.1:2", "header": "A.org:8080=Authorization: Basic a,b==",
	} {
		args, file = append(args, "--"+name+"="+value), file+name+": '"+value+"'\n"
	}
	for name := range strings.FieldsSeq("ephemeral quiet both-ways keep-skipped exact-iris strict dry-run allow-private ignore-robots revalidate") {
		args, file = append(args, "--"+name), file+name+": yes\n"
	}
	save(t, "route.yaml", file)
	same(t, mustResolve(t, args...), want)
	same(t, mustResolve(t, "-f", "route.yaml"), want)
}

func TestThePapersRomeExample(t *testing.T) {
	inScratch(t, nil)
	line := strings.Fields("<dbp:Rome> (<owl:sameAs>)* -saveGraph -domains {dbpedia.org,rdf.freebase.com, data.nytimes.com} -maxDerTriples 500")
	got := mustResolve(t, PaperForm(line, isCommand)[1:]...)
	same(t, got.SaveGraph, "")
	same(t, got.Route.Question, route.Question{
		Seeds: []string{rome}, Expression: "(<owl:sameAs>)*", FetchResults: true, MaxDerTriples: 500,
		Domains: []string{"data.nytimes.com", "dbpedia.org", "rdf.freebase.com"},
	})
}

func TestEnvironmentGivesWayToFlags(t *testing.T) {
	inScratch(t, nil)
	t.Setenv("https_proxy", "http://127.0.0.1:1")
	t.Setenv("SWGET_SMTP_URL", "smtp://127.0.0.1:2")
	same(t, mustResolve(t, rome, "a").Route.Secrets, route.Secrets{HTTPSProxy: "http://127.0.0.1:1", SMTP: "smtp://127.0.0.1:2"})
	same(t, mustResolve(t, rome, "a", "--smtp=smtps://127.0.0.1:3").Route.Secrets.SMTP, "smtps://127.0.0.1:3")
}

func TestOddSeedsAreNotTakenForExpressions(t *testing.T) {
	inScratch(t, nil)
	for _, seed := range []string{"dbr:C++", "dbp:C++", "<dbr:C++>", "dbr:AC/DC", "http://example.org/a|b*", "<http://example.org/a+>", "foaf:Person", "urn:isbn:1"} {
		for _, expression := range []string{"a", "rdfs:label", "<http://example.org/p>", "dbp:name"} {
			if got, err := resolve("", seed, expression); err != nil || got.Route.Expression != expression {
				t.Errorf("%s %s: %v", seed, expression, err)
			}
		}
	}
}

func TestWrongUsageIsExplained(t *testing.T) {
	inScratch(t, map[string]string{"web.nq": "", "seeds.txt": "dbr:Rome\n", "bad.txt": "dbr:Rome\n\ndbrr:Paris\n", "none.txt": "# none\n"})
	for line, want := range map[string]string{
		"":                                    "no seed and no expression",
		"dbr:Rome":                            "no expression follows",
		"(owl:sameAs)*":                       "both a seed and an expression",
		"--seeds seeds.txt":                   "no expression",
		"-e a":                                "no seed",
		"(owl:sameAs)* dbr:Rome":              "the seeds come first",
		"foaf:knows+ <http://example.org/me>": "the seeds come first",
		"foaf:knows dbr:Rome":                 "must be the expression",
		"dbr:Rome http://example.org/p":       "'<http://example.org/p>'",
		"dbr:Rome foaf:knows* / foaf:name":    "single quotes",
		"dbr:Rome (dbpp:influenced)+":         "column 2",
		"dbrr:Rome a":                         "dbr",
		"route.yaml":                          "-f route.yaml",
		"dbr:Rome a --save-graph out.nq":      "--save-graph=out.nq",
		"seeds.txt a":                         "after --seeds",
		"--seeds bad.txt a":                   "bad.txt, line 3: ",
		"--seeds none.txt a":                  "none.txt has no seeds",
		"--seeds lost.txt a":                  "cannot read lost.txt: no such file",
		"--seeds . a":                         "is a directory",
		"--seeds - -f -":                      "both read standard input",
		"-f lost.yaml":                        "cannot read lost.yaml",
	} {
		_, err := resolve("", strings.Fields(line)...)
		wantError(t, err, want)
	}
	for flags, want := range map[string]string{
		"--ephemeral --detach":                  "choose one",
		"--detach --emit=e":                     "swget actions",
		"--detach --save-graph=g":               "swget export",
		"--replay=lost.nq":                      "--replay: cannot read lost.nq",
		"--replay=.":                            "is a directory",
		"--replay=web.nq --save-graph=./web.nq": "would overwrite",
		"--replay=web.nq --save-graph --id=web": "would overwrite",
		"--report=x --emit=x":                   "would overwrite",
		"--report=lost/r.json":                  "no directory lost",
		"--emit=.":                              "is a directory",
		"--id=":                                 "--id is empty",
		"--id=../x":                             "--id: ",
		"--format=json":                         "did you mean jsonl?",
		"--max-size=-5":                         "--max-size: \"-5\" is negative",
		"--max-doc-size=64000000":               "a bare number is MB",
		"--per-host=0":                          "--per-host must be",
		"--strict=perhaps":                      "true or false",
		"--domains={}":                          "at least one host",
		"--domains=a.org/people":                "host names",
		"--prefix=ex":                           "NAME=IRI",
		"--prefix=ex=example.org":               "absolute IRI",
		"--define=T":                            "NAME=TEXT",
		"--user-agent=\xe9":                     "not UTF-8",
		"--header=Key:hunter2":                  "HOST=Name",
		"--header=Key:hunter2=a:b":              "HOST=Name",
		"--smtp=me:hunter2@mail":                "--smtp",
		"--proxy=ftp://me:hunter2@a":            "--proxy",
	} {
		_, err := resolve("", append(strings.Fields(flags), rome, "a")...)
		if wantError(t, err, want); err != nil && strings.Contains(err.Error(), "hunter2") {
			t.Errorf("the error shows a secret: %v", err)
		}
	}
}
