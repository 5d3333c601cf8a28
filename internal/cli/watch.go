package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

const watchInterval = 200 * time.Millisecond

// watcher looks on while a navigation runs. It needs only Postgres, and changes nothing.
type watcher struct {
	store *store.Store
	// read returns the navigation as it stands, and may print what is new in it.
	read func() (store.Navigation, error)
	// every, progress and show are optional.
	every    time.Duration
	progress *output.Progress
	show     func(navigation.Report) error
}

// watch returns the navigation once it no longer runs. It says once what it is held up by.
func (w watcher) watch(ctx context.Context) (store.Navigation, error) {
	told := ""
	for tick := time.Tick(cmp.Or(w.every, watchInterval)); ; {
		n, err := w.read()
		if err == nil && n.Status != navigation.Running {
			return n, nil
		}
		var report navigation.Report
		if err == nil {
			report, err = w.store.Live(ctx, n)
		}
		if err == nil && w.show != nil {
			err = w.show(report)
		}
		_, unwritable := errors.AsType[*fs.PathError](err)
		trouble, message := "", ""
		switch {
		case ctx.Err() != nil:
			return n, ctx.Err()
		case err != nil && (unwritable || !store.Transient(err)):
			return n, err
		case err != nil:
			trouble, message = "outage", store.Explain(err)+"; still watching"
		case abandoned(n):
			trouble, message = "abandoned", howToAdopt(n)
		case w.progress != nil || w.show != nil:
			w.progress.Update(report)
		case len(report.Waiting) > 0:
			wait := report.Waiting[0]
			trouble, message = wait.Host, output.Safe(fmt.Sprintf("waiting for %s (%s)", wait.Host, wait.Cause))
		}
		if trouble != "" && trouble != told {
			w.progress.Suspend(func() { say("%s", message) })
		}
		told = trouble
		select {
		case <-tick:
		case <-ctx.Done():
		}
	}
}

func abandoned(n store.Navigation) bool {
	return n.Status == navigation.Running && n.Quiet > cluster.AbandonedAfter
}

func howToAdopt(n store.Navigation) string {
	return fmt.Sprintf("nothing has worked on it for %s; to go on: swget resume %s", n.Quiet.Round(time.Second), n.ID)
}

// advise says how to go on with a navigation that has work left and nobody to do it.
func advise(n store.Navigation) {
	if advice := howToGoOn(n.Report()); advice != "" {
		say("%s", advice)
	} else if abandoned(n) {
		say("%s", howToAdopt(n))
	}
}
