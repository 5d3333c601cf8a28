package fragments_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nautilod/swget"
	"github.com/nautilod/swget/internal/test/e2e"
)

func connect(t *testing.T, settings []string) *swget.Client {
	env := map[string]string{}
	for _, line := range settings {
		name, value, _ := strings.Cut(line, "=")
		env[name] = value
	}
	client, err := swget.Connect(t.Context(), &swget.Config{
		DatabaseURL: env["SWGET_DATABASE_URL"], NATSURL: env["SWGET_NATS_URL"], TemporalAddress: env["SWGET_TEMPORAL_ADDRESS"],
		TemporalNamespace: env["SWGET_TEMPORAL_NAMESPACE"], TemporalAPIKey: env["SWGET_TEMPORAL_API_KEY"],
	})
	check(t, err)
	t.Cleanup(client.Close)
	return client
}

func routeOn(web *e2e.Web, expression string) swget.Route {
	return swget.Route{Seeds: []string{web.URL + "/0"}, Expression: swget.MustParse(expression, nil), Network: swget.Network{Rate: -1}}
}

func submit(t *testing.T, client *swget.Client, route swget.Route) string {
	t.Helper()
	id, err := client.Submit(t.Context(), route)
	check(t, err)
	return id
}

func wait(t *testing.T, client *swget.Client, id string) swget.Report {
	t.Helper()
	report, err := client.Wait(t.Context(), id)
	check(t, err)
	return report
}

func steer(t *testing.T, client *swget.Client) {
	ctx, web := t.Context(), e2e.NewWeb(t, e2e.People(40))
	route := routeOn(web, "foaf:knows*/emit()[SELECT ?name { ?ctx foaf:name ?name }]")
	route.Budgets.MaxDocuments = 20
	web.HoldAfter(5)
	id := submit(t, client, route)
	for _, err := range client.Results(ctx, id) {
		check(t, err)
		break
	}
	report, err := client.Status(ctx, id)
	check(t, err)
	e2e.Equal(t, "after leaving the loop", report.Status, swget.Running)
	check(t, client.Pause(ctx, id))
	e2e.Equal(t, "after Pause", wait(t, client, id).Status, swget.Paused)
	web.Release()
	check(t, client.Resume(ctx, id, nil))
	e2e.Equal(t, "with the same budget", wait(t, client, id).StopReason, "max-documents")

	check(t, client.Resume(ctx, id, &swget.ResumeOptions{Budgets: &swget.Budgets{}}))
	var results, fired []string
	for term, err := range client.Results(ctx, id) {
		check(t, err)
		results = append(results, term.Value)
	}
	for firing, err := range client.Firings(ctx, id) {
		check(t, err)
		fired = append(fired, web.URL+"/"+strings.TrimPrefix(firing.Rows[0]["name"].Value, "person "))
	}
	e2e.Same(t, "results", results, web.Everybody(40))
	e2e.Same(t, "firings", fired, results)
	e2e.Contains(t, fmt.Sprint(client.Cancel(ctx, id)), "it is complete")

	route.ID = id
	e2e.Equal(t, "the same route again", submit(t, client, route), id)
	route.Strict = true
	_, err = client.Submit(ctx, route)
	e2e.Contains(t, fmt.Sprint(err), "another route")
	_, err = client.Status(ctx, "nothing")
	e2e.Equal(t, "not found", errors.Is(err, swget.ErrNotFound), true)

	web.HoldAfter(0)
	id = submit(t, client, routeOn(web, "foaf:knows"))
	check(t, client.Cancel(ctx, id))
	e2e.Contains(t, fmt.Sprint(client.Resume(ctx, id, nil)), "cancelled")

	var last error
	for _, last = range client.Results(ctx, submit(t, client, routeOn(e2e.NewWeb(t, e2e.People(0)), "a"))) {
	}
	e2e.Contains(t, fmt.Sprint(last), "no seed could be dereferenced")
}

func customActions(t *testing.T, m *e2e.Machine, client *swget.Client) {
	ctx, web := t.Context(), e2e.NewWeb(t, e2e.People(3))
	const expression = "foaf:knows/archive(?name)[SELECT ?name { ?ctx foaf:name ?name }]"
	run := []string{"run", web.URL + "/0", expression, "--rate", "0"}
	refused := func() {
		t.Helper()
		e2e.Contains(t, m.Run(2, run...).Stderr, `unknown action "archive"`, "start its worker first")
		_, err := client.Submit(ctx, routeOn(web, expression))
		if fault, ok := errors.AsType[*swget.SyntaxError](err); !ok || !strings.Contains(fault.Hint, "CustomActions") {
			t.Errorf("Submit: got %v, want a SyntaxError that names CustomActions", err)
		}
	}
	refused()
	e2e.Equal(t, "requests", len(web.Requests()), 0)

	// Declared, the action is accepted, and its firings wait for the worker.
	declared := routeOn(web, expression)
	declared.CustomActions = []string{"archive"}
	id := submit(t, client, declared)
	waiting := m.Start(append(run, "--custom-action", "archive")...)
	e2e.Eventually(t, "a warning", func() bool { return strings.Contains(waiting.Stderr(), "its firings wait") })
	e2e.Eventually(t, "pending firings", func() bool {
		report, err := client.Status(ctx, id)
		check(t, err)
		return report.ActionsPending == 3
	})
	var broken atomic.Bool
	worker, err := client.StartWorker(ctx, &swget.WorkerConfig{Actions: []swget.Action{{
		Name: "archive",
		Check: func([]swget.Arg) error {
			if broken.Load() {
				return errors.New("no shelf")
			}
			return nil
		},
		Perform: func(_ context.Context, call *swget.Call) (string, error) {
			return "kept " + call.Rows[0]["name"].Value, nil
		},
	}}})
	check(t, err)
	defer worker.Stop(0)
	e2e.Same(t, "results", waiting.Expect(0).Lines(), web.Everybody(3))
	e2e.Equal(t, "incomplete", wait(t, client, id).Incomplete(), false)

	// Offered, it needs no declaration, on resume either.
	broken.Store(true)
	e2e.Contains(t, m.Run(3, append(run, "--id", "offered")...).Stderr, "no shelf")
	broken.Store(false)
	m.Run(0, "resume", "offered", "--retry-failed")
	e2e.Equal(t, "audit", m.Value(`select string_agg(distinct worker, ''), count(*), max(detail) filter (where outcome = 'succeeded')
		from action_attempts join actions a on a.id = action_id where navigation = 'offered'`), worker.Name()+"|6|kept person 2")

	worker.Stop(time.Second)
	refused()
}
