package harvest

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/store"
)

func (db database) connect(t *testing.T) *pgx.Conn {
	conn := must(pgx.Connect(db.ctx, db.url))
	t.Cleanup(func() { _ = conn.Close(db.ctx) })
	return conn
}

func (db database) count(conn *pgx.Conn, from string) (count int) {
	must(0, conn.QueryRow(db.ctx, "SELECT count(*) FROM "+from).Scan(&count))
	return count
}

func ids(navigations []store.Navigation) string {
	var ids []string
	for _, n := range navigations {
		ids = append(ids, n.ID)
	}
	return fmt.Sprint(ids)
}

func TestWhatIsPruned(t *testing.T) {
	db, plan := newDatabase(t), planFor(":p/:p", "a")
	conn := db.connect(t)
	db.navigate("old", plan, map[string]string{"a": ":a :p :b .", "b": `:b :p "old" .`})
	audited := db.navigate("audited", planFor("emit(?o)[SELECT ?o { ?ctx :p ?o }]", "a"), map[string]string{"a": ":a :p :b ."})
	db.navigate("failed", plan, nil)
	db.begin("running", plan)
	paused := must(db.Pause(db.ctx, db.begin("paused", plan).Number))
	must(db.Cancel(db.ctx, db.begin("cancelled", plan).Number))
	must(conn.Exec(db.ctx, "UPDATE swget_data.navigations SET finished_at = finished_at - interval '31 d', ticked_at = ticked_at - interval '31 d'"))
	db.navigate("recent", plan, map[string]string{"a": ":a :p :b .", "b": `:b :p "new" .`})

	check := func(p Pruning, want string) {
		t.Helper()
		done := must(Prune(db.ctx, db.Store, p))
		if got := fmt.Sprint(ids(done.Navigations), ids(done.Spared), done.Descriptions); got != want {
			t.Errorf("%+v: got %s, want %s", p, got, want)
		}
	}
	for _, names := range [][]string{{"old", "running"}, {"old", "unknown"}} {
		if _, err := Prune(db.ctx, db.Store, Pruning{IDs: names}); err == nil {
			t.Errorf("%s were pruned", names)
		}
	}
	const month = 30 * 24 * time.Hour
	check(Pruning{OlderThan: month, DryRun: true}, "[old audited cancelled][failed paused]1")
	check(Pruning{OlderThan: month}, "[old audited cancelled][failed paused]1")
	check(Pruning{OlderThan: month}, "[][failed paused]0")
	if triples, attempts := db.count(conn, "swget.triples"), db.count(conn, "swget.actions JOIN swget.action_attempts ON action_id = id"); triples != 2 || attempts != 1 {
		t.Errorf("%d triples and %d attempts are left, want 2 and 1", triples, attempts)
	}
	if n := must(db.Cancel(db.ctx, audited.Number)); n.Status != store.Pruned {
		t.Errorf("cancel made a pruned navigation %s", n.Status)
	}

	// A navigation that is resumed after it was chosen is no longer old.
	must(db.Resume(db.ctx, paused.Number, plan, store.Retry{}))
	must(db.Pause(db.ctx, paused.Number))
	if must(db.Prune(db.ctx, paused, false)) {
		t.Error("a navigation was pruned although it had been resumed")
	}
	check(Pruning{OlderThan: month, Resumable: true, Audit: true}, "[audited failed][]0")
	must(db.Pause(db.ctx, must(db.Find(db.ctx, "running")).Number))
	check(Pruning{IDs: []string{"recent", "running", "paused", "recent"}}, "[paused recent running][]2")

	rows, _ := conn.Query(db.ctx, "SELECT tablename FROM pg_tables WHERE schemaname = 'swget_data'")
	for _, table := range must(pgx.CollectRows(rows, pgx.RowTo[string])) {
		if left := db.count(conn, "swget_data."+table); left > 0 && !slices.Contains([]string{"installation", "migrations"}, table) {
			t.Errorf("%d rows are left in %s", left, table)
		}
	}
}

func TestSweepWaitsForACommitThatUsesADescription(t *testing.T) {
	db, plan, web := newDatabase(t), planFor(":p", "a"), map[string]string{"a": ":a :p :b ."}
	conn, blocker := db.connect(t), db.connect(t)
	must(db.Prune(db.ctx, db.navigate("old", plan, web), false))
	n := db.begin("new", plan)
	done := db.fetch(n, plan, web)
	committed, swept := make(chan error, 1), make(chan error, 1)
	awaitLock := func(kind string, ended chan error) {
		for len(ended) == 0 && db.count(conn, "pg_locks WHERE NOT granted AND locktype = '"+kind+"'") == 0 {
			time.Sleep(5 * time.Millisecond)
		}
	}

	// The commit has found the description, which nobody uses, and now waits for its navigation's row.
	must(blocker.Exec(db.ctx, "BEGIN; SELECT FROM swget_data.navigations FOR UPDATE"))
	go func() { _, err := db.Frontier(n.Number, plan, "test").Commit(db.ctx, done); committed <- err }()
	awaitLock("transactionid", committed)
	go func() { _, err := db.Sweep(db.ctx); swept <- err }()
	awaitLock("advisory", swept)
	must(blocker.Exec(db.ctx, "ROLLBACK"))
	if err := errors.Join(<-committed, <-swept); err != nil {
		t.Fatal(err)
	}
	if left := db.count(conn, "swget.triples"); left != 1 {
		t.Errorf("the new navigation has %d triples, want 1", left)
	}
}

func TestACommitRefusesADescriptionSweptBeforeIt(t *testing.T) {
	db, plan, web := newDatabase(t), planFor(":p", "a"), map[string]string{"a": ":a :p :b ."}
	db.navigate("old", plan, web)
	n := db.begin("new", plan)
	done := db.fetch(n, plan, web)
	// As after a 304.
	done[0].Packed, done[0].Document.Reused, done[0].Document.Description = nil, true, done[0].Task.Earlier.Description
	must(Prune(db.ctx, db.Store, Pruning{IDs: []string{"old"}}))
	if _, err := db.Frontier(n.Number, plan, "test").Commit(db.ctx, done); !errors.Is(err, store.ErrPruned) {
		t.Errorf("got %v, want %v", err, store.ErrPruned)
	}
}
