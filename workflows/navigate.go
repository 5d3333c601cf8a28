// Package workflows holds swget's Temporal workflows. They are deterministic and do no I/O.
//
// A workflow carries only the numbers of a navigation and of its open firings. The frontier and all that
// has been found are in Postgres, so history and payloads stay bounded however large a navigation grows.
//
// Running navigations replay this code. A change to the commands that it issues needs
// workflow.GetVersion, and must pass the recorded histories in testdata.
package workflows

import (
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

// The names that workers register activities under.
const (
	DereferenceActivity = "Dereference"
	AskActivity         = "Ask"
	FiringsActivity     = "Firings"
	ActActivity         = "Act"
)

// Navigation is the input of Navigate, and of each slice of its work.
type Navigation struct {
	Number int32
	// Epoch is the navigation's when the workflow was started. A later one replaces the workflow.
	Epoch int32
	// Effects is set if the expression has actions with an outside effect.
	Effects bool
	// After is the position of the last firing handed to Act.
	After int64
	// Open are the firings up to After that the previous run left unsettled.
	Open []OpenFiring `json:",omitempty"`
	// HistoryLength is the number of events after which the workflow continues as new.
	HistoryLength int
}

// DefaultHistoryLength is a small part of what Temporal allows, so that a replay is quick.
const DefaultHistoryLength = 4000

// Navigate is the paper's algorithm: while there are pairs to look up and the network parameters allow,
// dereference them, evaluate their tests, and perform their actions.
func Navigate(ctx workflow.Context, navigation Navigation) error {
	acts := startActs(ctx, navigation)
	navigation.Open = nil
	running := true
	for _, activity := range []string{DereferenceActivity, AskActivity} {
		workflow.Go(ctx, func(ctx workflow.Context) {
			for slice(ctx, activity, navigation) {
			}
			running = false
		})
	}

	if err := workflow.Await(ctx, func() bool { return !running || historyIsLong(ctx, navigation) }); err != nil || !running {
		return ctx.Err()
	}
	next, err := acts.handOver(ctx)
	if err != nil || !running {
		return err
	}
	// The slices under way end at their next heartbeat, and do no harm beside their successors.
	return workflow.NewContinueAsNewError(ctx, Navigate, next)
}

// slice runs an activity for some seconds, and reports whether the navigation is still running.
func slice(ctx workflow.Context, activity string, navigation Navigation) bool {
	var running bool
	err := workflow.ExecuteActivity(untilDone(ctx), activity, navigation).Get(ctx, &running)
	return err == nil && running
}

// untilDone retries for ever: these activities fail only while a service or worker is down.
func untilDone(ctx workflow.Context) workflow.Context {
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		StartToCloseTimeout: time.Minute,
		HeartbeatTimeout:    4 * time.Second,
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: 100 * time.Millisecond, MaximumInterval: time.Second},
	})
}

func historyIsLong(ctx workflow.Context, navigation Navigation) bool {
	info := workflow.GetInfo(ctx)
	return info.GetCurrentHistoryLength() >= navigation.HistoryLength || info.GetContinueAsNewSuggested()
}
