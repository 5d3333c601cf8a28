package swget_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nautilod/swget"
	"github.com/nautilod/swget/internal/test/e2e"
)

func routeOn(web *e2e.Web, expression string) swget.Route {
	return swget.Route{Seeds: []string{web.URL + "/0"}, Expression: swget.MustParse(expression, nil), Network: swget.Network{Rate: -1}}
}

func start(t *testing.T, route swget.Route, options *swget.Options) *swget.Navigation {
	t.Helper()
	n, err := swget.Navigate(route, options)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func collect(ctx context.Context, n *swget.Navigation) (values []string, err error) {
	for term, err := range n.Results(ctx) {
		if err != nil {
			return values, err
		}
		values = append(values, term.Value)
	}
	return values, nil
}

func TestANavigationRunsOnce(t *testing.T) {
	t.Parallel()
	web := e2e.NewWeb(t, e2e.People(50))
	n := start(t, routeOn(web, "foaf:knows*"), nil)
	e2e.Equal(t, "requests before the loop", len(web.Requests()), 0)
	got, err := collect(t.Context(), n)
	e2e.Equal(t, "error", err, nil)
	e2e.Same(t, "results", got, web.Everybody(50))
	_, err = collect(t.Context(), n)
	e2e.Contains(t, fmt.Sprint(err), "already run")
	e2e.Equal(t, "incomplete", n.Report().Incomplete(), false)
	e2e.Equal(t, "documents", n.Report().Documents, 50)
}

func TestLeavingTheLoopEndsTheRequestsUnderWay(t *testing.T) {
	t.Parallel()
	people, arrived, ended := e2e.People(50), make(chan struct{}), make(chan struct{})
	web := e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/2" {
			close(arrived)
			<-r.Context().Done()
			close(ended)
		}
		people.ServeHTTP(w, r)
	}))
	n := start(t, routeOn(web, "foaf:knows*"), nil)
	for term, err := range n.Results(t.Context()) {
		e2e.Equal(t, "error", err, nil)
		if strings.HasSuffix(term.Value, "/3") {
			<-arrived
			break
		}
	}
	<-ended
	e2e.Equal(t, "status", n.Report().Status, swget.Cancelled)
	e2e.Equal(t, "requests for the last result", web.Requests()["/3"], 0)
}

func TestWhatEndsANavigationEarlyComesLast(t *testing.T) {
	t.Parallel()
	web := e2e.NewWeb(t, e2e.People(0))
	n := start(t, routeOn(web, "foaf:knows"), nil)
	_, err := collect(t.Context(), n)
	e2e.Contains(t, fmt.Sprint(err), "no seed could be dereferenced", "404")
	e2e.Equal(t, "problem", n.Report().Problems[0].Cause, "HTTP 404")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = collect(ctx, start(t, routeOn(web, "foaf:knows"), nil))
	e2e.Equal(t, "cancelled", errors.Is(err, context.Canceled), true)

	full := errors.New("full")
	_, err = collect(t.Context(), start(t, routeOn(web, "emit()[SELECT ?ctx {}]"), &swget.Options{OnFiring: func(swget.Firing) error { return full }}))
	e2e.Equal(t, "the error of OnFiring", err, full)
}

func TestAttemptsShareAKeyUntilOneIsFinal(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	attempts := map[string][]string{}
	flaky := swget.Action{Name: "flaky", Perform: func(_ context.Context, call *swget.Call) (string, error) {
		mu.Lock()
		defer mu.Unlock()
		name := call.Rows[0]["n"].Value
		attempts[name] = append(attempts[name], call.IdempotencyKey)
		switch {
		case name == "person 1":
			return "", swget.Permanent(errors.New("refused"))
		case name == "person 2" && len(attempts[name]) == 1:
			return "", swget.RetryAfter(errors.New("busy"), time.Millisecond)
		}
		return "", swget.Permanent(nil)
	}}
	n := start(t, routeOn(e2e.NewWeb(t, e2e.People(3)), "foaf:knows/flaky()[SELECT ?n { ?ctx foaf:name ?n }]"), &swget.Options{Actions: []swget.Action{flaky}})
	got, err := collect(t.Context(), n)
	e2e.Equal(t, "results and error", fmt.Sprint(len(got), err), "3 <nil>")
	e2e.Equal(t, "attempts", fmt.Sprint(len(attempts["person 0"]), len(attempts["person 1"]), len(attempts["person 2"])), "1 1 2")
	if keys := attempts["person 2"]; keys[0] != keys[1] || keys[0] == attempts["person 1"][0] {
		t.Errorf("keys: %v", attempts)
	}
	report := n.Report()
	e2e.Equal(t, "report", fmt.Sprint(report.Incomplete(), report.ActionsFailed, " ", report.Problems[0].Cause), "true 1 refused")
}

func TestNetworkSettingsReachTheRequest(t *testing.T) {
	t.Parallel()
	web := e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		e2e.Contains(t, r.Host+r.UserAgent()+r.Header.Get("Authorization"), "people.test", "ops@people.test", "Bearer 1")
		w.WriteHeader(http.StatusServiceUnavailable)
	}))
	_, err := collect(t.Context(), start(t, swget.Route{
		Seeds: []string{"http://people.test/0", "<http://people.test/0>"}, Expression: swget.MustParse("a", nil),
		Network: swget.Network{
			Proxy: web.URL, Retries: -1, UserAgent: "ops@people.test",
			Headers: map[string]http.Header{"People.test": {"Authorization": {"Bearer 1"}}},
		},
	}, nil))
	e2e.Contains(t, fmt.Sprint(err), "503")
	e2e.Equal(t, "requests", web.Requests()["http://people.test/0"], 1)
}

func TestMistakesAreRefusedBeforeTheFirstFetch(t *testing.T) {
	t.Parallel()
	web := e2e.NewWeb(t, e2e.People(1))
	perform := func(context.Context, *swget.Call) (string, error) { return "", nil }
	for want, spoil := range map[string]func(*swget.Route, *swget.Action){
		"no expression":       func(r *swget.Route, _ *swget.Action) { r.Expression = nil },
		"only a cluster":      func(r *swget.Route, _ *swget.Action) { r.Delegate = true },
		"no seed":             func(r *swget.Route, _ *swget.Action) { r.Seeds = nil },
		"did you mean dbr:":   func(r *swget.Route, _ *swget.Action) { r.Seeds = []string{"dbrr:Rome"} },
		"letters, digits and": func(r *swget.Route, _ *swget.Action) { r.ID = "a/b" },
		"max-results":         func(r *swget.Route, _ *swget.Action) { r.Budgets.MaxResults = -1 },
		"nowhere.nq":          func(r *swget.Route, _ *swget.Action) { r.Replay = "nowhere.nq" },
		"did you mean great":  func(_ *swget.Route, a *swget.Action) { a.Name = "great" },
		"already is":          func(_ *swget.Route, a *swget.Action) { a.Name = "post" },
		"could call":          func(_ *swget.Route, a *swget.Action) { a.Name = "a/greet" },
		"has no Perform":      func(_ *swget.Route, a *swget.Action) { a.Perform = nil },
		"column 3: whom":      func(_ *swget.Route, a *swget.Action) { a.Check = func([]swget.Arg) error { return errors.New("whom") } },
	} {
		route, greet := routeOn(web, "a/greet()[SELECT ?ctx {}]"), swget.Action{Name: "greet", Perform: perform}
		spoil(&route, &greet)
		_, err := swget.Navigate(route, &swget.Options{Actions: []swget.Action{greet}})
		e2e.Contains(t, fmt.Sprint(err), want)
	}
	e2e.Equal(t, "requests", len(web.Requests()), 0)
}

func TestConnectSaysWhatIsMissing(t *testing.T) {
	t.Setenv("SWGET_TEMPORAL_ADDRESS", "")
	t.Setenv("SWGET_NATS_URL", "")
	_, err := swget.Connect(t.Context(), &swget.Config{DatabaseURL: "unused"})
	e2e.Contains(t, fmt.Sprint(err), "set SWGET_TEMPORAL_ADDRESS, SWGET_NATS_URL", "swget env")
}

func TestAFiringHasItsPublicJSON(t *testing.T) {
	const text = `{"navigation":"n","action":"a","node":{"type":"bnode","value":"b"},"rows":[{"i":{"type":"uri","value":"x:y"},"l":{"type":"literal","value":"é","xml:lang":"fr"}}]}`
	firing := e2e.Decode[swget.Firing](t, text)
	e2e.Equal(t, "kinds", [3]swget.TermKind{firing.Rows[0]["i"].Kind, firing.Node.Kind, firing.Rows[0]["l"].Kind}, [3]swget.TermKind{swget.IRI, swget.Blank, swget.Literal})
	again, err := json.Marshal(firing)
	e2e.Equal(t, "JSON", fmt.Sprint(string(again), err), text+"<nil>")
}
