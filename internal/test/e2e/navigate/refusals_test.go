package navigate_test

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

func TestMistakesAreRefusedBeforeAnyServiceStarts(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	const seed = "http://127.0.0.1/"
	m.Write("route.yaml", "seeds: ["+seed+"]\nexpression: a\nmax-document: 3\n")
	for name, c := range map[string]struct{ args, want []string }{
		"prefix":     {[]string{"run", seed, "(dbpp:influenced)+"}, []string{"line 1, column 2", "^^^^", "did you mean dbp:"}},
		"test":       {[]string{"run", seed, "a[ASK { ?s ?p }]"}, []string{"line 1, column 15"}},
		"service":    {[]string{"run", seed, "a[ASK { SERVICE <x:y> {} }]"}, []string{"SERVICE"}},
		"action":     {[]string{"run", seed, "a/emti(?s)[SELECT ?s {?s ?p ?o}]"}, []string{"column 3", "did you mean emit"}},
		"route file": {[]string{"run", "-f", "route.yaml"}, []string{"route.yaml", "line 3", "max-documents"}},
		"flag":       {[]string{"run", seed, "a", "--per-hots", "2"}, []string{"--per-host"}},
		"value":      {[]string{"run", seed, "a", "--rate", "fast"}, []string{"--rate", "fast"}},
		"output":     {[]string{"run", seed, "a", "--report", "nowhere/r.json"}, []string{"--report", "nowhere"}},
		"command":    {[]string{"stauts", "x"}, []string{"status"}},
		"argument":   {[]string{"status"}, []string{"swget status ID"}},
		"format":     {[]string{"list", "--format", "xml"}, []string{"table, csv, jsonl"}},
	} {
		t.Run(name, func(t *testing.T) {
			refusal := m.With(t).Run(2, c.args...)
			e2e.Contains(t, refusal.Stderr, c.want...)
			e2e.Equal(t, "standard output", refusal.Stdout, "")
		})
	}
	if _, err := os.Stat(m.Home); err == nil {
		t.Error("a refused command made SWGET_HOME")
	}
}

func TestServiceProblemsTakeOneLine(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	closed := listener.Addr().String()
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	m := e2e.New(t)
	m.Run(0, "list")
	for setting, value := range map[string]string{
		"SWGET_DATABASE_URL":     "postgres://swget:hunter2@" + closed + "/swget",
		"SWGET_NATS_URL":         "nats://hunter2@" + closed,
		"SWGET_TEMPORAL_ADDRESS": closed,
		"SWGET_POSTGRES_BIN":     m.Dir,
		"SWGET_HOME":             filepath.Join(m.Dir, m.Write("file", ""), "home"),
	} {
		t.Run(setting, func(t *testing.T) {
			said := m.With(t, setting+"="+value).Run(1, "run", "-f", e2e.Example("films.yaml")).Stderr
			e2e.Contains(t, said, setting)
			if strings.Count(said, "\n") != 1 || strings.Contains(said, "hunter2") {
				t.Errorf("want one line with no password, got:\n%s", said)
			}
		})
	}
}

func TestStoredStateRefuses(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	e2e.Contains(t, m.Run(2, "status", "nothing").Stderr, `"nothing"`, "swget list")
	e2e.Contains(t, m.Run(1, "sql", "select nodes\nfrom pairs").Stderr, "line 1, column 8", "pairs.node")
	e2e.Contains(t, m.Run(1, "sql", "delete from swget_data.pairs").Stderr, "read-only")
	e2e.Contains(t, m.Run(1, "run", "-f", e2e.Example("films.yaml"), "--detach").Stderr, "swget serve")
	e2e.Equal(t, "navigations", m.Value("select count(*) from navigations"), "0")
}

func TestCompletion(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	m.Run(0, "run", "-f", e2e.Example("films.yaml"), "--id", "films")
	e2e.Contains(t, m.Run(0, "__complete", "status", "fi").Stdout, "films\tcomplete")
	e2e.Contains(t, m.Run(0, "__complete", "run", "--format", "").Stdout, "jsonl")
	e2e.Contains(t, m.Run(0, "completion", "bash").Stdout, "__start_swget")
}
