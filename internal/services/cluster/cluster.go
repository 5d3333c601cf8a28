// Package cluster starts, steers and follows durable navigations, on services that are already running.
package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"golang.org/x/sync/errgroup"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

// AbandonedAfter is how long a workflow may be quiet before another takes its place. Temporal itself
// replaces a lost worker sooner, so this is for a workflow that is lost or has no workers.
const AbandonedAfter = 8 * time.Second

// stuckAfter is how long a workflow may be quiet although Temporal has it and workers serve its queue.
const stuckAfter = 90 * time.Second

// Cluster is a connection to Postgres, Temporal and NATS.
type Cluster struct {
	Store    *store.Store
	Bus      *bus.Bus
	Temporal client.Client
	Logger   *slog.Logger

	settings connect.Settings
}

// Open connects to the three services. A nil logger discards.
func Open(ctx context.Context, settings connect.Settings, logger *slog.Logger) (*Cluster, error) {
	if logger == nil {
		logger = slog.New(slog.DiscardHandler)
	}
	c := &Cluster{Logger: logger, settings: settings}
	var conn *nats.Conn
	var group errgroup.Group
	group.Go(func() (err error) { c.Store, err = store.Open(ctx, settings); return err })
	group.Go(func() (err error) { c.Temporal, err = connect.Temporal(ctx, settings, quieten(logger)); return err })
	group.Go(func() (err error) { conn, err = connect.NATS(ctx, settings, logger); return err })
	if err := group.Wait(); err != nil {
		c.Bus = &bus.Bus{Conn: conn}
		c.Close()
		return nil, err
	}
	c.Bus = bus.New(conn, c.Store.Installation)
	return c, nil
}

// Close ends the connections.
func (c *Cluster) Close() {
	if c.Bus.Conn != nil {
		c.Bus.Conn.Close()
	}
	if c.Temporal != nil {
		c.Temporal.Close()
	}
	if c.Store != nil {
		c.Store.Close()
	}
}

// SharedQueue is the task queue of the standing workers.
func (c *Cluster) SharedQueue() string { return "swget-" + c.Store.Installation }

// OwnQueue is the task queue of a navigation that its command carries out alone. Other commands that
// share the services then never pick up its work.
func (c *Cluster) OwnQueue(number int32) string { return fmt.Sprintf("%s-%d", c.SharedQueue(), number) }

// WorkflowID is the ID of a navigation's workflow.
func (c *Cluster) WorkflowID(id string) string { return c.SharedQueue() + "/" + id }

// NewID returns a name for a navigation that the user has not named. Such names sort by time.
func NewID(now time.Time) string {
	return now.UTC().Format("20060102-150405-") + strings.ToLower(rand.Text()[:6])
}

// Submit writes a navigation, or makes the one with that ID run again with the plan's settings. Unless
// it is complete, the caller must then Start it.
func (c *Cluster) Submit(ctx context.Context, id string, plan *engine.Plan) (store.Navigation, error) {
	if err := plan.Identify(ctx, nil); err != nil {
		return store.Navigation{}, err
	}
	n, err := c.submit(ctx, id, plan)
	for path, version := range plan.Versions {
		if err == nil && n.Status == navigation.Running {
			_, err = c.Store.Ledger(n.Number, n.Epoch, "").Pin(ctx, path, version)
		}
	}
	return n, err
}

func (c *Cluster) submit(ctx context.Context, id string, plan *engine.Plan) (store.Navigation, error) {
	n, created, err := c.Store.Create(ctx, id, "", plan)
	if err != nil || created {
		return n, err
	}
	stored, err := c.Store.Route(ctx, n.Number)
	if err != nil {
		return n, err
	}
	if differences := stored.Differences(plan.Route.Question); len(differences) > 0 {
		return n, &store.UserError{Message: fmt.Sprintf(
			"%s is the name of a navigation with another route (it differs in %s): choose another --id, or go on with `swget resume %s`",
			id, strings.Join(differences, ", "), id)}
	}
	return c.Store.Resume(ctx, n.Number, plan, store.Retry{})
}

// Start starts the workflow of a navigation's current epoch, in place of any earlier one.
func (c *Cluster) Start(ctx context.Context, n store.Navigation, plan *engine.Plan, queue string) (client.WorkflowRun, error) {
	run, err := c.Temporal.ExecuteWorkflow(ctx, client.StartWorkflowOptions{
		ID:                       c.WorkflowID(n.ID),
		TaskQueue:                queue,
		WorkflowIDConflictPolicy: enums.WORKFLOW_ID_CONFLICT_POLICY_TERMINATE_EXISTING,
		WorkflowTaskTimeout:      5 * time.Second,
	}, workflows.Navigate, workflows.Navigation{
		Number: n.Number, Epoch: n.Epoch, Load: n.Loading, Effects: action.HasEffects(plan), HistoryLength: historyLength(),
	})
	if err != nil {
		return nil, fmt.Errorf("cannot start the workflow of %s: %w", n.ID, err)
	}
	return run, nil
}

// shortestHistory leaves a run room to do some work before it continues as new.
const shortestHistory = 30

func historyLength() int {
	if length, err := strconv.Atoi(os.Getenv("SWGET_HISTORY_LENGTH")); err == nil && length > 0 {
		return min(max(length, shortestHistory), 5*workflows.DefaultHistoryLength)
	}
	return workflows.DefaultHistoryLength
}

// ErrNoTemporal says that a navigation cannot be adopted yet.
var ErrNoTemporal = errors.New("cannot reach Temporal")

// Adopt gives an abandoned navigation a new workflow, unless somebody else just has, or the old one
// has stirred since seen was read.
func (c *Cluster) Adopt(ctx context.Context, seen store.Navigation, queue string) error {
	if lost, err := c.lost(ctx, seen, queue); err != nil || !lost {
		return err
	}
	if now, err := c.Store.Get(ctx, seen.Number); err != nil || now.Quiet < seen.Quiet {
		return err
	}
	plan, err := c.Store.Plan(ctx, seen.Number)
	if err != nil && !store.Transient(err) {
		return c.Fail(ctx, seen.Number, store.Unpublishable{Err: err})
	} else if err != nil {
		return err
	}
	n, adopted, err := c.Store.Adopt(ctx, seen)
	if err != nil || !adopted || n.Status != navigation.Running {
		return err
	}
	c.Logger.Info("starting a new workflow for an abandoned navigation", "navigation", n.ID, "epoch", n.Epoch)
	_, err = c.Start(ctx, n, plan, queue)
	return err
}

// lost tells a workflow that is gone, stuck or without workers from one that is only late. Replacing
// late ones would add to the load that makes them late, until none got any work done.
func (c *Cluster) lost(ctx context.Context, n store.Navigation, servedQueue string) (bool, error) {
	// The call waits for Temporal, so that an outage opens one epoch at most, at its end.
	described, err := c.Temporal.DescribeWorkflowExecution(ctx, c.WorkflowID(n.ID), "")
	if _, gone := errors.AsType[*serviceerror.NotFound](err); gone {
		return true, nil
	} else if err != nil {
		return false, cmp.Or(c.temporalFault(), fmt.Errorf("%w: %w", ErrNoTemporal, err))
	}
	if described.GetWorkflowExecutionInfo().GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_RUNNING || n.Quiet >= stuckAfter {
		return true, nil
	}
	switch described.GetExecutionConfig().GetTaskQueue().GetName() {
	case servedQueue:
		return false, nil
	case c.SharedQueue():
		standing, err := c.Store.StandingWorkers(ctx)
		return len(standing) == 0, err
	}
	return true, nil
}
