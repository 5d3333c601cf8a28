package harvest

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

// Publish takes a harvest that has navigated as far as it can go without waiting for an action: it is compared with
// its baseline, its mirror is brought up to date, a notice is sent if it went wrong, and old runs are pruned.
// Each stage may be repeated, by this worker or another.
func Publish(ctx context.Context, c *cluster.Cluster, n store.Navigation, r route.Route) (store.Navigation, error) {
	for advanced := true; advanced && n.Publishing(); {
		if waits, err := c.Store.AwaitsOwnActions(ctx, n.Number); err != nil || waits {
			return n, err
		}
		// The last of them may have failed since the row was read.
		now, err := c.Store.Get(ctx, n.Number)
		if err != nil || now.Epoch != n.Epoch || !now.Publishing() {
			return now, err
		}
		next := store.Advance{DryRun: r.DryRun}
		switch n = now; n.Stage {
		case navigation.Comparing:
			err = judge(ctx, c.Store, n, r, &next)
		case navigation.Mirroring:
			next.Own = notices(n, r)
		default:
			err = keep(ctx, c.Store, n, r.Harvest.Keep)
		}
		if err != nil {
			return n, err
		}
		if n, advanced, err = c.Store.Advance(ctx, n, next); err != nil {
			return n, err
		}
		if c.Bus.Announce(n.Number, n.Progress()); advanced && n.Stage == navigation.Published {
			logEnd(c, n)
		}
	}
	return n, nil
}

// judge decides whether a run that has navigated to its end becomes current, and what its mirror is then owed.
func judge(ctx context.Context, s *store.Store, n store.Navigation, r route.Route, next *store.Advance) (err error) {
	if n.Outcome != navigation.Complete {
		return nil
	}
	base, err := s.Get(ctx, n.Baseline)
	if store.Missing(err) {
		base, next.Changes, next.Held, err = store.Navigation{}, n.Changes, n.Held, nil
	}
	if err == nil && next.Changes == nil {
		next.Changes, err = storeChanges(ctx, s, n, base)
		next.Held = !n.Accepted && r.Harvest.MaxRemoved.Exceeded(next.Changes.ResultsRemoved, base.Shown(base.Budgets))
	}
	if err != nil || next.Held || r.Secrets.Mirror == "" {
		return err
	}
	// An old run that has been resumed does not take the mirror back.
	if current, err := s.AcceptedRuns(ctx, n.Schedule, 1); err != nil || len(current) > 0 && current[0].Number > n.Number {
		return err
	}
	methods := map[bool]navigation.Row{true: {"method": rdf.String(http.MethodPut)}, false: {"method": rdf.String(http.MethodDelete)}}
	return s.Mirror(n.Schedule, action.MirrorEndpoint(r.Secrets.Mirror)).Owed(ctx, n.Number, func(name string, exists bool) {
		next.Own = append(next.Own, navigation.Own{Kind: navigation.MirrorRequest, Node: name, Row: methods[exists]})
	})
}

func storeChanges(ctx context.Context, s *store.Store, n, base store.Navigation) (*navigation.Changes, error) {
	removed, added, err := Diff{Store: s, Old: base, New: n}.blankResults(ctx)
	if err != nil {
		return &navigation.Changes{}, err
	}
	return s.Compare(ctx, n, base, slices.Collect(maps.Keys(removed)), slices.Collect(maps.Keys(added)))
}

func notices(n store.Navigation, r route.Route) []navigation.Own {
	n.Close()
	event, text := Trouble(n)
	if event == "" || r.Secrets.Notify == "" {
		return nil
	}
	return []navigation.Own{{
		Kind: navigation.Notice, Node: "urn:swget:navigation:" + n.ID, Occasion: strconv.Itoa(int(n.Epoch)),
		Row: navigation.Row{"schedule": rdf.String(n.Schedule), "event": rdf.String(event), "text": rdf.String(text)},
	}}
}

// Trouble returns "failed", "held" or "incomplete" for a run that has ended so, and a sentence that says why.
func Trouble(n store.Navigation) (event, text string) {
	reason := route.WithoutSecrets(n.StopReason)
	switch {
	case n.Status == navigation.Failed:
		return string(n.Status), fmt.Sprintf("%s failed, and is not current: %s", n.ID, reason)
	case n.Status == navigation.Stopped:
		return store.Incomplete, fmt.Sprintf("%s stopped before its end, and is not current: %s", n.ID, reason)
	case n.Status != navigation.Complete:
		return "", ""
	case n.Held:
		return store.Held, fmt.Sprintf("%s is held, as it would remove %s; to make it current: swget schedule accept %s",
			n.ID, english.Plural(int(n.Changes.ResultsRemoved), "result", ""), n.Schedule)
	case !n.Report().Incomplete():
		return "", ""
	}
	var causes []string
	for _, cause := range []struct {
		count      int64
		noun, fate string
	}{{n.Lost, "document", "could not be had"}, {n.TestsTimedOut, "test", "timed out"}, {n.ActionsFailed, "action", "failed for good"}} {
		if cause.count > 0 {
			causes = append(causes, english.Plural(int(cause.count), cause.noun, "")+" "+cause.fate)
		}
	}
	return store.Incomplete, fmt.Sprintf("%s ended incomplete: %s", n.ID, strings.Join(causes, ", "))
}

func logEnd(c *cluster.Cluster, n store.Navigation) {
	logger := c.Logger.With("schedule", n.Schedule, "navigation", n.ID, "results", n.Shown(n.Budgets), "stale", n.Stale)
	switch event, text := Trouble(n); event {
	case "":
		logger.Info("a run is complete")
	case string(navigation.Failed):
		logger.Error("a run has failed", "detail", text)
	default:
		logger.Warn("a run is "+event, "detail", text)
	}
}

// keep prunes all but the last runs of a schedule, and its current one.
func keep(ctx context.Context, s *store.Store, n store.Navigation, last int) error {
	if last == 0 {
		return nil
	}
	old, err := s.RunsBeyond(ctx, n.Schedule, last)
	if len(old) == 0 {
		return err
	}
	for _, run := range old {
		if _, err := s.Prune(ctx, run, false); err != nil {
			return fmt.Errorf("cannot prune %s: %w", run.ID, err)
		}
	}
	_, err = s.Sweep(ctx)
	return err
}

// Accept makes a schedule's held run current. If it has a mirror, the run is running again until that is up to date.
func Accept(ctx context.Context, c *cluster.Cluster, name string) (store.Navigation, error) {
	if _, err := c.Store.FindSchedule(ctx, name); err != nil {
		return store.Navigation{}, err
	}
	n, err := c.Store.HeldRun(ctx, name)
	if err != nil {
		return n, err
	}
	plan, err := c.Store.Plan(ctx, n.Number)
	if err != nil {
		return n, err
	}
	if n, err = c.Store.Accept(ctx, n.Number, plan.Route.Secrets.Mirror != ""); err == nil && n.Status == navigation.Running {
		start(ctx, c, n, plan)
	}
	return n, err
}
