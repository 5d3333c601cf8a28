package harvest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

// catchUpWindow is how late Temporal may still act on a time. Older ones are left to StartOverdue.
const catchUpWindow = time.Minute

func temporalPrefix(c *cluster.Cluster) string { return c.SharedQueue() + "/schedule/" }

// temporalID has the row's number, so a replaced schedule is a new one to Temporal and none is ever updated.
func temporalID(c *cluster.Cluster, row store.Schedule) string {
	return fmt.Sprintf("%s%s/%d", temporalPrefix(c), row.Name, row.Number)
}

// mirror passes on a change that Postgres has already. It need not succeed, since Reconcile would make it too.
func mirror(ctx context.Context, c *cluster.Cluster, change func(context.Context) error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if err := change(ctx); err != nil {
		c.Logger.Warn("cannot tell Temporal of a change to a schedule; a standing worker will", "error", err)
	}
}

// Reconcile makes Temporal's Schedules match the stored ones: it creates those that are missing, as after
// a loss of Temporal's data, replaces those that have fallen behind, and deletes those that have no row.
// Several workers may call it at once.
func Reconcile(ctx context.Context, c *cluster.Cluster) error {
	// Temporal is read first, so that a schedule added meanwhile is not taken for an orphan.
	entries, err := listTemporal(ctx, c)
	if err != nil {
		return err
	}
	rows, err := c.Store.Schedules(ctx)
	if err != nil {
		return err
	}
	for _, row := range rows {
		id := temporalID(c, row)
		switch entry := entries[id]; {
		case entry == nil:
			err = errors.Join(err, create(ctx, c, row))
		case behind(entry):
			err = errors.Join(err, drop(ctx, c, id), create(ctx, c, row))
		case entry.Paused != row.Paused:
			err = errors.Join(err, patch(ctx, c, row))
		}
		delete(entries, id)
	}
	for orphan := range entries {
		err = errors.Join(err, drop(ctx, c, orphan))
	}
	return err
}

// behind reports whether a Schedule has yet to deal with a time long past. It would go through every
// missed time in one step, which after a long outage trips its deadlock detector at each try.
func behind(entry *client.ScheduleListEntry) bool {
	return !entry.Paused && len(entry.NextActionTimes) > 0 && time.Since(entry.NextActionTimes[0]) > catchUpWindow
}

// listTemporal returns this installation's Schedules by ID. The list may lag.
func listTemporal(ctx context.Context, c *cluster.Cluster) (map[string]*client.ScheduleListEntry, error) {
	entries, err := c.Temporal.ScheduleClient().List(ctx, client.ScheduleListOptions{PageSize: 1000})
	if err != nil {
		return nil, err
	}
	ours := map[string]*client.ScheduleListEntry{}
	for entries.HasNext() {
		entry, err := entries.Next()
		if err != nil {
			return nil, err
		}
		if strings.HasPrefix(entry.ID, temporalPrefix(c)) {
			ours[entry.ID] = entry
		}
	}
	return ours, nil
}

func create(ctx context.Context, c *cluster.Cluster, row store.Schedule) error {
	times, err := timesOf(row)
	if err != nil {
		return err
	}
	id := temporalID(c, row)
	_, err = c.Temporal.ScheduleClient().Create(ctx, client.ScheduleOptions{
		ID:   id,
		Spec: times.temporal(),
		Action: &client.ScheduleWorkflowAction{
			ID:                  id,
			Workflow:            workflows.Harvest,
			Args:                []any{workflows.Run{Schedule: row.Name}},
			TaskQueue:           c.SharedQueue(),
			WorkflowTaskTimeout: 5 * time.Second,
		},
		Overlap:       enums.SCHEDULE_OVERLAP_POLICY_SKIP,
		CatchupWindow: catchUpWindow,
		Paused:        row.Paused,
	})
	if errors.Is(err, temporal.ErrScheduleAlreadyRunning) {
		return nil
	} else if err != nil {
		return fmt.Errorf("schedule %s: %w", row.Name, err)
	}
	c.Logger.Info("gave a schedule to Temporal", "schedule", row.Name)
	return nil
}

func patch(ctx context.Context, c *cluster.Cluster, row store.Schedule) error {
	handle := c.Temporal.ScheduleClient().GetHandle(ctx, temporalID(c, row))
	if row.Paused {
		return unlessGone(handle.Pause(ctx, client.SchedulePauseOptions{Note: "swget schedule pause"}))
	}
	return unlessGone(handle.Unpause(ctx, client.ScheduleUnpauseOptions{Note: "swget schedule resume"}))
}

func drop(ctx context.Context, c *cluster.Cluster, id string) error {
	return unlessGone(c.Temporal.ScheduleClient().GetHandle(ctx, id).Delete(ctx))
}

func unlessGone(err error) error {
	if _, gone := errors.AsType[*serviceerror.NotFound](err); gone {
		return nil
	}
	return err
}
