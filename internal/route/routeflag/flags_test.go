package routeflag

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/nautilod/swget/internal/route"
)

func parse(bind func(*pflag.FlagSet) *Flags, args ...string) (*Flags, *pflag.FlagSet, error) {
	fs := pflag.NewFlagSet("swget", pflag.ContinueOnError)
	flags := bind(fs)
	return flags, fs, FlagError(fs, fs.Parse(args))
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("want an error with %q, got: %v", part, err)
		}
	}
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func TestResumeChangesOnlyWhatIsGiven(t *testing.T) {
	stored := func() route.Route {
		r := route.Default()
		r.Seeds, r.Expression = []string{"x:s"}, "a"
		r.Budgets = route.Budgets{MaxResults: 5, MaxDocuments: 7}
		r.Network.PerHost, r.Network.IgnoreRobots = 2, true
		r.Secrets.Headers = []route.Header{{Host: "a.org", Name: "Key", Value: "old"}, {Host: "b.org", Name: "Key", Value: "kept"}}
		return r
	}
	flags, _, err := parse(BindResume, "--max-results=0", "--timeout=1h", "--ignore-robots=false",
		"--header=a.org=key: new", "--save-graph", "--format=csv", "-q")
	if err != nil {
		t.Fatal(err)
	}
	got, want := stored(), stored()
	want.Budgets = route.Budgets{MaxDocuments: 7, Timeout: time.Hour}
	want.Network.IgnoreRobots = false
	want.Secrets.Headers = []route.Header{want.Secrets.Headers[1], {Host: "a.org", Name: "key", Value: "new"}}
	same(t, flags.Apply(&got), nil)
	same(t, got, want)

	out, err := flags.Output()
	if err != nil || out.Format != "csv" || !out.Quiet || !out.Route.FetchResults || out.SaveGraph != "" {
		t.Errorf("Output() = %+v, %v", out, err)
	}

	flags, _, _ = parse(BindResume, "--header=a.org=Key: new", "--per-host=0")
	got = stored()
	wantError(t, flags.Apply(&got), "--per-host must be")
	same(t, got, stored())
	_, err = flags.Output()
	wantError(t, err, "--per-host must be")
}

func TestNetworkFlags(t *testing.T) {
	t.Setenv("HTTP_PROXY", "http://127.0.0.1:1")
	flags, fs, err := parse(BindNetwork, "--strict", "--exact-iris", "--prefix=ex=http://example.org/", "--retries=0")
	r := route.Default()
	if err != nil || flags.Apply(&r) != nil || !r.Strict || !r.ExactIRIs || r.Prefixes["ex"] == "" ||
		r.Network.Retries != 0 || r.Secrets.HTTPProxy != "http://127.0.0.1:1" {
		t.Errorf("route %+v, error %v", r, err)
	}
	if fs.Lookup("format") != nil || fs.Lookup("max-results") != nil {
		t.Error("a flag of run is declared")
	}
}

func TestFlagError(t *testing.T) {
	for flag, want := range map[string]string{
		"--max-reslts":  "unknown flag: --max-reslts; did you mean --max-results?",
		"--ignore":      "did you mean --ignore-robots?",
		"--per_host=2":  "did you mean --per-host?",
		"-maxDerTriple": "unknown flag: -maxDerTriple; did you mean --max-der-triples?",
		"--id":          "needs an argument",
	} {
		_, _, err := parse(Bind, flag)
		wantError(t, err, want)
	}
	_, _, err := parse(Bind, "--zzzzzz")
	same(t, err.Error(), "unknown flag: --zzzzzz")
	_, _, err = parse(BindResume, "--domains=a.org")
	wantError(t, err, "fixed when a navigation begins")
}

func TestHelp(t *testing.T) {
	_, fs, _ := parse(Bind)
	help := fs.FlagUsages()
	for _, want := range []string{"-f, --file FILE", "--per-host N", "(default 4)", "(default 64MB)", "--save-graph FILE[=ID.nq]"} {
		if !strings.Contains(help, want) {
			t.Errorf("no %q in:\n%s", want, help)
		}
	}
	if _, fs, _ = parse(BindResume); strings.Contains(fs.FlagUsages(), "(default 4)") {
		t.Error("resume claims a default for a stored setting")
	}
}

func TestEveryFlagIsInTheManual(t *testing.T) {
	_, manual, err := readInput("../../../docs/routes.md", nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range settings(&draft{}) {
		if !strings.Contains(manual, "`--"+s.name) {
			t.Errorf("docs/routes.md does not mention --%s", s.name)
		}
	}
}
