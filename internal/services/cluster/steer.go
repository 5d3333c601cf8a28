package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/api/serviceerror"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

const (
	// endTime is how long a workflow gets to see that its navigation has ended.
	endTime = 3 * time.Second
	// steerTime bounds all that is asked of Temporal to end a workflow.
	steerTime = 15 * time.Second
)

// Pause pauses a running navigation, and ends its workflow.
func (c *Cluster) Pause(ctx context.Context, number int32) (store.Navigation, error) {
	return c.steer(ctx, number, c.Store.Pause)
}

// Cancel ends an unfinished navigation for good, and its workflow.
func (c *Cluster) Cancel(ctx context.Context, number int32) (store.Navigation, error) {
	return c.steer(ctx, number, c.Store.Cancel)
}

func (c *Cluster) steer(ctx context.Context, number int32, change func(context.Context, int32) (store.Navigation, error)) (store.Navigation, error) {
	n, err := c.announce(change(ctx, number))
	if err == nil {
		if err := c.EndWorkflow(ctx, n); err != nil {
			c.Logger.Warn("cannot end a workflow", "navigation", n.ID, "error", err)
		}
	}
	return n, err
}

// EndWorkflow wakes the workflow of a navigation that no longer runs, and terminates it if no worker lets it end.
func (c *Cluster) EndWorkflow(ctx context.Context, n store.Navigation) error {
	ctx, cancel := context.WithTimeout(ctx, steerTime)
	defer cancel()
	id := c.WorkflowID(n.ID)
	described, err := c.Temporal.DescribeWorkflowExecution(ctx, id, "")
	info := described.GetWorkflowExecutionInfo()
	if err != nil || info.GetCloseTime() != nil {
		return unlessGone(err)
	}
	// The run is named, and looked up first, so that the workflow of a resume is never taken for this one.
	run := info.GetExecution().GetRunId()
	if now, err := c.Store.Get(ctx, n.Number); err != nil || now.Status == navigation.Running {
		return err
	}
	if err := c.Temporal.SignalWorkflow(ctx, id, run, workflows.WakeSignal, nil); err != nil {
		return unlessGone(err)
	}
	if n.Quiet < AbandonedAfter {
		ending, cancel := context.WithTimeout(ctx, endTime)
		defer cancel()
		// The error does not tell whether the run has ended: the server may give up the wait just before this side does.
		_ = c.Temporal.GetWorkflow(ending, id, run).Get(ending, nil)
	}
	// A run that has ended is not found.
	return unlessGone(c.Temporal.TerminateWorkflow(ctx, id, run, fmt.Sprintf("the navigation is %s, and has no worker", n.Status)))
}

func unlessGone(err error) error {
	if _, gone := errors.AsType[*serviceerror.NotFound](err); gone {
		return nil
	}
	return err
}

// Fail ends a navigation that cannot go on. If Postgres does not take that either, those who follow the
// navigation are told.
func (c *Cluster) Fail(ctx context.Context, number int32, cause error) error {
	n, err := c.announce(c.Store.Fail(ctx, number, cause))
	switch {
	case err == nil:
		c.Logger.Error("navigation failed", "navigation", n.ID, "error", cause)
	case store.Transient(err):
		c.Complain(number, err)
	default:
		c.Bus.Complain(number, bus.Trouble{Message: store.Explain(err), Fatal: true})
	}
	return err
}

// Complain tells those who follow a navigation which error of the database it waits on.
func (c *Cluster) Complain(number int32, err error) {
	if store.Waitable(err) {
		c.Bus.Complain(number, bus.Trouble{Message: store.Explain(err)})
	}
}

func (c *Cluster) announce(n store.Navigation, err error) (store.Navigation, error) {
	if err == nil {
		c.Bus.Announce(n.Number, n.Progress())
	}
	return n, err
}
