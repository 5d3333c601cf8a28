// Package workflows holds swget's Temporal workflows. They are deterministic and do no I/O.
//
// A workflow carries only the numbers of a navigation and of its open firings. The frontier and all that
// has been found are in Postgres, so history and payloads stay bounded however large a navigation grows.
//
// Running navigations replay this code. A change to the commands that it issues needs
// workflow.GetVersion, and must pass the recorded histories in testdata.
package workflows

import (
	"cmp"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// The names that workers register activities under.
const (
	LoadActivity        = "Load"
	DereferenceActivity = "Dereference"
	AskActivity         = "Ask"
	FiringsActivity     = "Firings"
	ActActivity         = "Act"
	ActOnAllActivity    = "ActOnAll"
	PublishActivity     = "Publish"
	CancelActivity      = "Cancel"
)

const (
	// ProgressQuery is answered with the report as of the last slice.
	ProgressQuery = "progress"
	// WakeSignal ends a workflow's sleep, so that it looks at its navigation.
	WakeSignal = "wake"
	// FailedError is the type of the error that the workflow of a failed navigation ends with.
	FailedError = "NavigationFailed"
)

// Navigation is the input of Navigate, and of each slice of its work.
type Navigation struct {
	Number int32
	// Epoch is the navigation's when the workflow was started. A later one replaces the workflow.
	Epoch int32
	// Load is set while pages of the datasets are left.
	Load bool `json:",omitempty"`
	// Effects is set if the expression has actions with an outside effect.
	Effects bool
	// After is the position of the last firing handed to Act.
	After int64
	// Open are the firings up to After that the previous run left unsettled.
	Open []OpenFiring `json:",omitempty"`
	// HistoryLength is the number of events after which the workflow continues as new.
	HistoryLength int
	// Elapsed is how long the navigation had run at its last slice.
	Elapsed time.Duration `json:",omitempty"`
}

// DefaultHistoryLength is a small part of what Temporal allows, so that a replay is quick.
const DefaultHistoryLength = 4000

// Navigate loads the datasets, and then is the paper's algorithm: while there are pairs to look up and the network
// parameters allow, dereference them, evaluate their tests, and perform their actions. A harvest is then published.
// It returns the navigation's report.
func Navigate(ctx workflow.Context, input Navigation) (navigation.Report, error) {
	acts := startActs(ctx, input)
	input.Open = nil
	w := &walk{input: input, report: navigation.Report{Status: navigation.Running}}
	if err := workflow.SetQueryHandler(ctx, ProgressQuery, func() (navigation.Report, error) { return w.report, nil }); err != nil {
		return w.report, err
	}
	workflow.Go(ctx, func(ctx workflow.Context) {
		w.load(ctx)
		workflow.Go(ctx, func(ctx workflow.Context) {
			w.navigate(ctx, DereferenceActivity)
			w.publish(ctx)
		})
		workflow.Go(ctx, func(ctx workflow.Context) { w.navigate(ctx, AskActivity) })
	})
	workflow.Go(ctx, w.listen)

	if workflow.Await(ctx, func() bool { return w.over || historyIsLong(ctx, input) }) == nil && !w.over {
		// The slices under way end at their next heartbeat, and do no harm beside their successors.
		if next, err := acts.handOver(ctx); err == nil && !w.over {
			next.Elapsed, next.Load = w.input.Elapsed, w.input.Load
			return w.report, workflow.NewContinueAsNewError(ctx, Navigate, next)
		}
	}
	return w.report, w.end(ctx)
}

// walk is where a workflow's navigation stands.
type walk struct {
	input  Navigation
	report navigation.Report
	// woken counts the signals.
	woken int
	// navigated is set once a harvest is to be published.
	navigated bool
	over      bool
	err       error
}

func (w *walk) load(ctx workflow.Context) {
	for w.input.Load && !w.over && !w.navigated {
		w.slice(untilDone(ctx), LoadActivity)
		w.input.Load = w.report.Loading
	}
}

func (w *walk) navigate(ctx workflow.Context, activity string) {
	for !w.over && !w.navigated {
		w.slice(untilDone(ctx), activity)
	}
}

// publish compares a harvest with its baseline, and waits for its mirror requests and its notice.
func (w *walk) publish(ctx workflow.Context) {
	for !w.over {
		// A comparison of millions of results cannot be cut into slices.
		w.slice(workflow.WithStartToCloseTimeout(untilDone(ctx), 6*time.Hour), PublishActivity)
	}
}

// slice runs an activity for some seconds, and then sleeps if all that is left must wait.
func (w *walk) slice(ctx workflow.Context, activity string) {
	var slice Slice
	woken := w.woken
	err := workflow.ExecuteActivity(ctx, activity, w.input).Get(ctx, &slice)
	w.err, w.navigated = cmp.Or(w.err, err), w.navigated || slice.Report.Publishing
	if !w.over && slice.Report.ID != "" {
		w.report, w.input.Elapsed = slice.Report, time.Duration(slice.Report.Seconds.Total*float64(time.Second))
	}
	if w.over = w.over || !slice.Running; !w.over && slice.Rest > 0 {
		// If the workflow is cancelled, the next slice says so.
		_, _ = workflow.AwaitWithOptions(ctx, workflow.AwaitOptions{
			Timeout: slice.Rest, TimerOptions: workflow.TimerOptions{Summary: "every host with work left is waited for"},
		}, func() bool { return w.woken > woken })
	}
}

func (w *walk) listen(ctx workflow.Context) {
	for signals := workflow.GetSignalChannel(ctx, WakeSignal); signals.Receive(ctx, nil); {
		w.woken++
	}
}

// end makes the workflow end as its navigation did, and the navigation as a cancelled workflow does.
func (w *walk) end(ctx workflow.Context) error {
	switch {
	case ctx.Err() != nil:
		after, _ := workflow.NewDisconnectedContext(ctx)
		return cmp.Or(workflow.ExecuteActivity(untilDone(after), CancelActivity, w.input).Get(after, nil), ctx.Err())
	case w.err != nil:
		return w.err
	case w.report.Status == navigation.Failed:
		return temporal.NewNonRetryableApplicationError(w.report.StopReason, FailedError, nil, w.report)
	case w.report.Status == navigation.Cancelled:
		return temporal.NewCanceledError(w.report)
	}
	return nil
}

// untilDone retries for as long as a service or worker is down. The activities mark any other error as final.
func untilDone(ctx workflow.Context) workflow.Context {
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		StartToCloseTimeout: time.Minute,
		HeartbeatTimeout:    4 * time.Second,
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: 100 * time.Millisecond, MaximumInterval: time.Second},
	})
}

func historyIsLong(ctx workflow.Context, input Navigation) bool {
	info := workflow.GetInfo(ctx)
	return info.GetCurrentHistoryLength() >= input.HistoryLength || info.GetContinueAsNewSuggested()
}
