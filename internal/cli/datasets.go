package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

// readFiles does what must be done with a navigation's files before it begins, which may take long enough to show:
// it indexes a saved Web, and for a durable navigation tells the version of each dataset.
func readFiles(ctx context.Context, plan *engine.Plan, out *outputs) error {
	var bar *output.Progress
	if !out.Quiet {
		bar = output.NewProgress(os.Stderr)
	}
	defer bar.Close()
	began := time.Now()
	show := func(p dataset.Progress) {
		p.Name = filepath.Base(p.Name)
		showLoading(bar, began, navigation.Dataset{Loading: p.String()})
	}
	if plan.Route.Replay != "" && !out.Detach {
		if err := publish.PrepareReplay(ctx, plan.Route.Replay, show); err != nil {
			return fmt.Errorf("--replay: %w", err)
		}
	}
	if out.Ephemeral {
		return nil
	}
	return plan.Identify(ctx, show)
}

func showLoading(bar *output.Progress, began time.Time, datasets ...navigation.Dataset) {
	bar.Update(navigation.Report{Datasets: datasets, Seconds: navigation.Seconds{Total: time.Since(began).Seconds()}})
}

// warnOfOldVersions speaks up when --id names a navigation that began before a file was changed.
func warnOfOldVersions(ctx context.Context, c *cluster.Cluster, n store.Navigation, plan *engine.Plan, out *outputs) {
	if len(plan.Versions) == 0 {
		return
	}
	datasets, _ := c.Store.Datasets(ctx, n.Number) // What follows meets the same error, and tells of it.
	for _, d := range datasets {
		if now := plan.Versions[d.Location]; now != "" && d.Version != "" && d.Version != string(now) {
			out.warn("warning: " + output.Safe(d.Location) + " has changed since " + n.ID +
				" began, which sees it as it was: give another --id to read it anew")
		}
	}
}

func pruneIndexes(ctx context.Context, s *store.Store, p harvest.Pruning, done harvest.Pruned) error {
	needed, err := s.NeededVersions(ctx, done.Navigations)
	if err != nil {
		return err
	}
	pruned, err := dataset.Prune(dataset.DefaultCache(), time.Now().Add(-p.OlderThan), needed, p.DryRun)
	if pruned.Indexes > 0 || pruned.Bytes > 1e6 {
		say("%s %s of datasets, %s in all", map[bool]string{true: "would remove", false: "removed"}[p.DryRun],
			english.Plural(pruned.Indexes, "index", "indexes"), humanize.Bytes(uint64(pruned.Bytes)))
	}
	return err
}

func isArchive(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(io.LimitReader(file, 512)) // What cannot be read is no archive.
	return dataset.IsPacked(head)
}

// readArchive is web.ReadFile for the kinds of packing that only a dump has.
func readArchive(ctx context.Context, loader dataset.Loader, path, base string, maxMemory int64) (web.Document, error) {
	b := rdf.NewBuilder("")
	b.Allow(maxMemory)
	warnings, err := loader.Read(ctx, path, base, func(q rdf.Quad) error {
		b.Add(q.Triple)
		return b.Err()
	})
	for _, warning := range warnings {
		say("warning: %s", output.Safe(warning))
	}
	return web.Document{Outcome: web.OK, Graph: b.Graph()}, err
}
