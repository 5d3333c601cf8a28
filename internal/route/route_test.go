package route

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func valid() Route {
	r := Default()
	r.Seeds, r.Expression = []string{"http://example.org/a"}, "foaf:knows*"
	return r
}

func TestDefaultIsValidOnceItHasAQuestion(t *testing.T) {
	if err := valid().Validate(); err != nil {
		t.Fatal(err)
	}
	want := Network{PerHost: 4, Rate: 10, Retries: 3, TimeoutDer: 30 * time.Second, MaxDocSize: 64e6}
	if r := Default(); r.Network != want || r.TestTimeout != 10*time.Second || r.Actions.Attempts != 8 {
		t.Errorf("Default() = %+v", r)
	}
}

func TestHostsMayHavePorts(t *testing.T) {
	for host, want := range map[string]bool{
		"bücher.example": true, "127.0.0.1:8080": true, "::1": true, "[::1]": true, "[::1]:80": true,
		"a.org:": false, "a.org:99999": false, "dbr:Rome": false, "me@a.org": false, "": false,
	} {
		if isHost(host) != want {
			t.Errorf("isHost(%q) = %v", host, !want)
		}
	}
}

func TestValidateNamesTheCauseAndNoSecret(t *testing.T) {
	for want, spoil := range map[string]func(*Route){
		"no seed":           func(r *Route) { r.Seeds = nil },
		"absolute IRI":      func(r *Route) { r.Seeds = []string{"example.org/a"} },
		"no expression":     func(r *Route) { r.Expression = " \n" },
		"--per-host":        func(r *Route) { r.Network.PerHost = 0 },
		"--rate":            func(r *Route) { r.Network.Rate = math.NaN() },
		"--retries":         func(r *Route) { r.Network.Retries = -1 },
		"--timeout-der":     func(r *Route) { r.Network.TimeoutDer = 0 },
		"--max-doc-size":    func(r *Route) { r.Network.MaxDocSize = 1e12 },
		"--user-agent":      func(r *Route) { r.Network.UserAgent = "a\r\nHost: b" },
		"--max-results":     func(r *Route) { r.Budgets.MaxResults = -1 },
		"--max-documents":   func(r *Route) { r.Budgets.MaxDocuments = -1 },
		"--max-size":        func(r *Route) { r.Budgets.MaxBytes = -1 },
		"--timeout must":    func(r *Route) { r.Budgets.Timeout = -1 },
		"--max-der-triples": func(r *Route) { r.MaxDerTriples = -1 },
		"--test-timeout":    func(r *Route) { r.TestTimeout = 0 },
		"--domains":         func(r *Route) { r.Domains = []string{"example.org/people"} },
		"--replay":          func(r *Route) { r.Replay = "web.nq" },
		"--action-attempts": func(r *Route) { r.Actions.Attempts = 0 },
		"--mail-to":         func(r *Route) { r.Actions.MailTo = "ops" },
		"--mail-from":       func(r *Route) { r.Actions.MailFrom = "a@example.org, b@example.org" },
		"directory":         func(r *Route) { r.Actions.Dir = "here" },
		"--proxy":           func(r *Route) { r.Secrets.Proxy = "ftp://me:hunter2@example.org" },
		"--smtp":            func(r *Route) { r.Secrets.SMTP = "smtp://me:hunter2/@example.org" },
		"HOST=Name":         func(r *Route) { r.Secrets.Headers = []Header{{"token: hunter2", "A", "b"}} },
		"one line":          func(r *Route) { r.Secrets.Headers = []Header{{"example.org:8080", "A", "hunter2\nB: c"}} },
	} {
		r := valid()
		spoil(&r)
		if err := r.Validate(); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("want an error with %q and no password, got %v", want, err)
		}
	}
}

// A field that Differences overlooked would let --id continue a navigation under another question.
func TestDifferencesSeesEveryField(t *testing.T) {
	seen := map[string]bool{}
	for field := range reflect.TypeFor[Question]().Fields() {
		var q Question
		switch v := reflect.ValueOf(&q).Elem().FieldByIndex(field.Index); v.Kind() {
		case reflect.Bool:
			v.SetBool(true)
		case reflect.Int:
			v.SetInt(1)
		case reflect.String:
			v.SetString("x")
		case reflect.Slice:
			v.Set(reflect.MakeSlice(field.Type, 1, 1))
		case reflect.Map:
			v.Set(reflect.ValueOf(map[string]string{"x": "y"}))
		}
		names := q.Differences(Question{})
		if len(names) != 1 || seen[names[0]] {
			t.Fatalf("changing %s gives %q", field.Name, names)
		}
		seen[names[0]] = true
	}
}

func TestDifferencesIgnoresOrder(t *testing.T) {
	a := Question{Seeds: []string{"x:2", "x:1"}, Domains: []string{"b", "a"}, Expression: "a\n", Prefixes: map[string]string{}}
	b := Question{Seeds: []string{"x:1", "x:2"}, Domains: []string{"a", "b"}, Expression: "a", Strict: true}
	if got := a.Differences(b); !slices.Equal(got, []string{"--strict"}) || a.Seeds[0] != "x:2" {
		t.Errorf("differences %q, seeds %q", got, a.Seeds)
	}
}

func TestSecretsFromEnv(t *testing.T) {
	for name, value := range map[string]string{
		"HTTP_PROXY": "upper", "http_proxy": "lower", "HTTPS_PROXY": "", "https_proxy": "secure",
		"NO_PROXY": "", "no_proxy": "none", "SWGET_SMTP_URL": "mail",
	} {
		t.Setenv(name, value)
	}
	want := Secrets{HTTPProxy: "upper", HTTPSProxy: "secure", NoProxy: "none", SMTP: "mail"}
	if got := SecretsFromEnv(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestValidID(t *testing.T) {
	for _, id := range []string{"a", "nightly-2026-01-02T03:04:05+01:00", "ops@lab_1.2", "città", strings.Repeat("x", 128)} {
		if err := ValidID(id); err != nil {
			t.Error(err)
		}
	}
	for _, id := range []string{"", "..", ".hidden", "-x", "a/b", `a\b`, "a b", "a\x00", "a\xff", "a*", strings.Repeat("x", 129)} {
		if ValidID(id) == nil {
			t.Errorf("%q was accepted", id)
		}
	}
}
