package mirror_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/nautilod/swget"
	"github.com/nautilod/swget/internal/test/e2e"
)

func fromGo(t *testing.T, m *e2e.Machine) {
	ctx, env := t.Context(), map[string]string{}
	check := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range m.Run(0, "env").Lines() {
		name, value, _ := strings.Cut(line, "=")
		env[name] = value
	}
	client, err := swget.Connect(ctx, &swget.Config{
		DatabaseURL: env["SWGET_DATABASE_URL"], NATSURL: env["SWGET_NATS_URL"], TemporalAddress: env["SWGET_TEMPORAL_ADDRESS"],
		TemporalNamespace: env["SWGET_TEMPORAL_NAMESPACE"], TemporalAPIKey: env["SWGET_TEMPORAL_API_KEY"],
	})
	check(err)
	defer client.Close()
	wait := func(id string, err error) swget.Report {
		check(err)
		report, err := client.Wait(ctx, id)
		check(err)
		return report
	}
	web := newSite(t, map[string]string{"/a": `<a> :knows <b>, <c> .`, "/b": `<b> :name "b" .`, "/c": `<c> :name "c" .`})
	route := swget.Route{Seeds: []string{web.URL + "/a"}, Expression: swget.MustParse("foaf:knows/foaf:name", nil)}
	check(client.AddSchedule(ctx, swget.Schedule{Name: "go", Cron: never, Route: route, MaxRemoved: "0"}))
	e2e.Equal(t, "first changes", *wait(client.Trigger(ctx, "go")).Changes, swget.Changes{ResultsAdded: 2, DocumentsAdded: 3})

	web.set("/b", "401", "/c", "")
	held := wait(client.Trigger(ctx, "go"))
	e2e.Equal(t, "held with one stale", held.Held && held.Stale == 1, true)
	e2e.Equal(t, "current results", wait("go", nil).Results, 2)
	e2e.Equal(t, "accepted", wait(client.Accept(ctx, "go")).ID, held.ID)
	e2e.Equal(t, "current results", wait("go", nil).Results, 1)

	route.Since = "go"
	e2e.Equal(t, "changes since", *wait(client.Submit(ctx, route)).Changes, swget.Changes{})
	check(client.RemoveSchedule(ctx, "go"))
	_, err = client.Trigger(ctx, "go")
	e2e.Equal(t, "a removed schedule is not found", errors.Is(err, swget.ErrNotFound), true)
}
