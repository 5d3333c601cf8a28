package harvest_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/nautilod/swget/internal/test/e2e"
)

func TestMistakesStartNoService(t *testing.T) {
	m := e2e.New(t)
	add := func(flags ...string) []string {
		return append([]string{"schedule", "add", "a", "http://127.0.0.1:1/", "foaf:knows"}, flags...)
	}
	for want, args := range map[string][]string{
		"say when to run":          add(),
		"above maximum (59)":       add("--cron", "61 * * * *"),
		`unknown time zone "Rome"`: add("--cron", "@daily", "--timezone", "Rome"),
		"--report does not apply":  add("--cron", "@daily", "--report", "r.json"),
		"cannot name a schedule":   {"schedule", "add", "--cron", "@daily", "dbr:Rome", "foaf:knows"},
		"no seed":                  {"schedule", "add", "a", "--cron", "@daily"},
		`unknown command "lst"`:    {"schedule", "lst"},
		"give either --older-than": {"prune"},
		"such as 30d for days":     {"prune", "--older-than", "30"},
		"an argument is missing":   {"diff"},
	} {
		e2e.Contains(t, m.Run(2, args...).Stderr, want)
	}
	if _, err := os.Stat(m.Home); err == nil {
		t.Error("a refused command made the services' home")
	}
}

func TestHarvests(t *testing.T) {
	m := e2e.New(t)
	pages := &site{documents: map[string]string{
		"/a":     `<a> foaf:knows <dated>, <plain>, <id>, <flaky>, <leaves>; foaf:based_near [ foaf:name "Rome" ] .`,
		"/dated": `<dated> foaf:name "Dated" .`, "/plain": `<plain> foaf:name "Plain" .`,
		"/id": "303 /about", "/about": `<id> foaf:name "Id" .`,
		"/flaky": `<flaky> foaf:name "Flaky" .`, "/leaves": `<leaves> foaf:name "Leaves" .`,
	}}
	web := e2e.NewWeb(t, pages)
	route := m.Write("route.yaml", "seeds: ["+web.URL+"/a]\nexpression: foaf:knows*/emit(?n)[SELECT ?n { ?ctx foaf:name ?n }]\nrate: 0\nretries: 0\n")

	added := m.Run(0, "schedule", "add", "people", "--cron", "0 6 29 2 *", "--timezone", "Asia/Tokyo", "-f", route,
		"--header", "127.0.0.1=Authorization: hush")
	e2e.Contains(t, added.Stderr, "-02-29 06:00:00 JST", "there is no worker")
	server, _ := m.Serve("--drain", "0s")

	t.Run("runs are compared and pruned", func(t *testing.T) { compareAndPrune(t, m.With(t), pages, web.URL) })
	t.Run("the clock starts runs", func(t *testing.T) { byTheClock(t, m.With(t)) })

	// Temporal loses its data while one schedule's run is under way, and another's time passes.
	slow := e2e.NewWeb(t, e2e.People(3))
	slow.HoldAfter(0)
	m.Run(0, "schedule", "add", "long", "--cron", "@every 1s", slow.URL+"/0", "foaf:knows*", "--timeout-der", "10m")
	e2e.Eventually(t, "the long run", slow.Holding)
	m.Run(0, "schedule", "add", "missed", "--cron", "0 6 29 2 *", "-f", route)
	backdate(t, m, "missed")
	server.Signal(syscall.SIGTERM)
	server.Expect(0)
	if err := os.RemoveAll(filepath.Join(m.Home, "temporal")); err != nil {
		t.Fatal(err)
	}
	m.Serve("--drain", "0s")
	await(t, m, "select status from navigations where schedule = 'missed'", "complete")
	t.Run("no overlap after the loss", func(t *testing.T) {
		temporal := dialTemporal(t, m.With(t))
		e2e.Eventually(t, "the long schedule to fire twice", func() bool {
			ids := scheduleIDs(t, temporal, "/long/")
			return len(ids) == 1 && describe(t, temporal, ids[0]).Info.NumActions >= 2
		})
	})
	e2e.Equal(t, "runs", m.Value("select status from navigations where schedule = 'long'"), "running")
	slow.Release()
	await(t, m, "select count(*) > 1 from navigations where schedule = 'long'", "true")
	e2e.Equal(t, "runs that made up for the outage", m.Value("select count(*) from navigations where schedule = 'missed'"), "1")
}

func describe(t *testing.T, temporal client.Client, id string) *client.ScheduleDescription {
	return must(temporal.ScheduleClient().GetHandle(t.Context(), id).Describe(t.Context()))
}

func compareAndPrune(t *testing.T, m *e2e.Machine, pages *site, url string) {
	short := strings.NewReplacer(url, "", "http://xmlns.com/foaf/0.1/", "").Replace
	stored := func() string { return m.Value("select count(*) from swget_data.descriptions") }
	e2e.Contains(t, m.Run(2, "schedule", "add", "people", "--cron", "@daily", "-f", "route.yaml").Stderr, "--replace")
	e2e.Contains(t, m.Run(2, "schedule", "trigger", "nobody").Stderr, `no schedule is named "nobody"`)

	first := trigger(t, m, "people")
	if !regexp.MustCompile(`^people-\d{8}-\d{6}$`).MatchString(first) {
		t.Errorf("the run is named %q", first)
	}
	second := trigger(t, m, "people")
	e2e.Equal(t, "answers to the second run",
		short(m.Value("select url, http_status from documents where navigation = '"+second+`' order by url collate "C"`)),
		"/a|304;/about|304;/dated|304;/flaky|304;/id|303;/leaves|304;/plain|200")
	e2e.Equal(t, "descriptions", stored(), "6")
	e2e.Equal(t, "diff of equal runs", m.Run(0, "diff", first, second).Stdout, "")

	// A route may ask to trust what is still fresh.
	m.Write("trusting.yaml", "seeds: ["+url+"/dated]\nexpression: foaf:name\nrevalidate: false\nheader: ['127.0.0.1=Authorization: hush']\n")
	m.Run(0, "schedule", "add", "trusting", "--cron", "@yearly", "--paused", "-f", "trusting.yaml")
	trusting := trigger(t, m, "trusting")
	e2e.Equal(t, "a fresh document's time", m.Value("select count(distinct fetched_at) from documents where url like '%/dated' and navigation in ('"+second+"', '"+trusting+"')"), "1")

	pages.change(map[string]string{
		"/a":     `<a> foaf:account [ foaf:name "a1" ]; foaf:knows <dated>, <plain>, <id>, <flaky>, <leaves>, <new>; foaf:based_near [ foaf:name "Rome" ] .`,
		"/new":   `<new> foaf:name "New\u001b" .`,
		"/flaky": "500 ", "/id": "503 ", "/leaves": "410 ",
	})
	third := trigger(t, m, "people")
	diff := m.Run(0, "diff", "people")
	e2e.Equal(t, "diff", regexp.MustCompile(`_:\w+|: .*`).ReplaceAllString(short(diff.Stdout), "…"), `! failed /flaky…
! failed /id…
! gone /leaves…
+ /new
+ </a> <account> … </a> .
+ </a> <knows> </new> </a> .
+ … <name> "a1" </a> .
- </leaves> <name> "Leaves" </leaves> .
+ </new> <name> "New\u001B" </new> .
`)
	e2e.Contains(t, diff.Stderr, "from "+second+" to "+third, "1 result added and 0 removed; 4 triples added and 1 removed", "2 documents failed")
	e2e.Contains(t, short(m.Run(0, "diff", third, second, "--format", "csv", "--only", "results").Stdout),
		"document,recovered,,,,,/flaky,", "result,removed,/new,,,,,\n")
	e2e.Contains(t, short(m.Run(0, "diff", second, third, "--format", "jsonl").Stdout),
		`{"kind":"result","change":"added","node":{"type":"uri","value":"/new"},`)
	e2e.Contains(t, m.Run(0, "schedule", "list", "--format", "csv").Stdout, "people,0 6 29 2 *,Asia/Tokyo,active,", "T06:00:00+09:00,"+third+",complete")
	if row := m.Value("select * from schedules where name = 'people'"); strings.Contains(row, "hush") || !strings.Contains(row, third) {
		t.Errorf("swget.schedules has %s", row)
	}

	audit := "select count(*) from actions a join action_attempts t on t.action_id = a.id where navigation = '" + first + "'"
	e2e.Equal(t, "pruned at 30 days", m.Run(0, "prune", "--older-than", "30d").Stdout, "")
	e2e.Contains(t, m.Run(0, "prune", first, second, "--dry-run").Stderr, "would remove 2 navigations and 2 descriptions")
	e2e.Equal(t, "descriptions after a dry run", stored(), "8")
	kept := m.Value("select count(*) from triples where navigation = '" + third + "'")
	e2e.Same(t, "pruned", m.Run(0, "prune", first, second).Lines(), []string{first, second})
	e2e.Equal(t, "descriptions, those that stand in included", stored(), "6")
	e2e.Equal(t, "triples", m.Value("select count(*) from triples where navigation = '"+third+"'"), kept)
	e2e.Equal(t, "audit rows", m.Value(audit), "5")
	e2e.Contains(t, m.Run(0, "actions", first).Stdout, url+"/dated")
	for _, args := range [][]string{{"results", first}, {"resume", first}, {"diff", first, third}, {"run", "-f", "route.yaml", "--id", first}} {
		e2e.Contains(t, m.Run(2, args...).Stderr, first+" was pruned")
	}

	m.Run(3, "run", "-f", "route.yaml", "--id", "partial", "--max-documents", "1")
	all := m.Run(0, "prune", "--older-than", "0", "--audit")
	e2e.Same(t, "pruned", all.Lines(), []string{first, second, trusting, third})
	e2e.Contains(t, all.Stderr, "kept 1 navigation that can be resumed")
	e2e.Equal(t, "audit rows", m.Value(audit), "0")
	e2e.Equal(t, "results of the spared navigation", len(m.Run(0, "resume", "partial", "--max-documents", "0").Lines()), 7)
}

func byTheClock(t *testing.T, m *e2e.Machine) {
	temporal := dialTemporal(t, m)
	web := e2e.NewWeb(t, e2e.People(3))
	web.HoldAfter(0)
	m.Run(0, "schedule", "add", "often", "--cron", "@every 1s", web.URL+"/0", "foaf:knows*", "--timeout-der", "10m", "--header", "127.0.0.1=Authorization: hush")
	e2e.Eventually(t, "the first run", web.Holding)
	var id string
	e2e.Eventually(t, "Temporal to skip a time", func() bool {
		id = strings.Join(scheduleIDs(t, temporal, "/often/"), "")
		return id != "" && describe(t, temporal, id).Info.NumActionsSkippedOverlap > 0
	})
	running := m.Value("select id from navigations where schedule = 'often'")
	e2e.Contains(t, m.Run(2, "schedule", "trigger", "often").Stderr, running+" is still running")
	e2e.Contains(t, m.Run(2, "prune", running).Stderr, running+" is running")
	web.Release()
	await(t, m, "select count(*) > 1 from navigations where schedule = 'often' and status = 'complete'", "true")

	e2e.Contains(t, m.Run(0, "schedule", "pause", "often").Stderr, "often is paused")
	e2e.Eventually(t, "Temporal to pause", func() bool { return describe(t, temporal, id).Schedule.State.Paused })
	if payloads := harvestPayloads(t, temporal); strings.Contains(payloads, "hush") || strings.Contains(payloads, web.URL) {
		t.Errorf("the route is in Temporal's history:\n%s", payloads)
	}
	since := time.Now().Format(time.RFC3339Nano)
	m.Run(0, "schedule", "resume", "often")
	await(t, m, "select count(*) > 0 from navigations where schedule = 'often' and started_at > '"+since+"'", "true")
	e2e.Equal(t, "overlapping runs", m.Value(`select count(*) from navigations a join navigations b using (schedule)
		where a.id < b.id and b.started_at < a.finished_at`), "0")

	// The replaced schedule is an orphan, which the worker removes. Temporal agrees with swget on the new times.
	m.Run(0, "schedule", "add", "often", "--replace", "--cron", "30 4 13 * fri,7", "--timezone", "America/New_York", web.URL+"/0", "foaf:knows")
	e2e.Eventually(t, "the orphan to go", func() bool {
		ids := scheduleIDs(t, temporal, "/often/")
		return len(ids) == 1 && ids[0] != id
	})
	zone := must(time.LoadLocation("America/New_York"))
	next := describe(t, temporal, scheduleIDs(t, temporal, "/often/")[0]).Info.NextActionTimes[0]
	e2e.Contains(t, m.Run(0, "schedule", "list").Stdout, next.In(zone).Format(time.RFC3339))
	m.Run(0, "schedule", "remove", "often")
	e2e.Eventually(t, "the schedule to go", func() bool { return len(scheduleIDs(t, temporal, "/often/")) == 0 })
	e2e.Equal(t, "schedules", m.Value("select name from schedules order by 1"), "people;trusting")
}
