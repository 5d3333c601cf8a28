package swget

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
)

// Schedule runs a route again and again, while a worker runs. Its name stands for its current run in
// [Client.Results], [Client.Firings], [Client.Status] and [Route].Since. Each field has the meaning of the flag of
// `swget schedule add` with a like name.
type Schedule struct {
	Name string
	// Cron is five fields, or such as "@daily" or "@every 90m". The default Timezone is UTC.
	Cron, Timezone string
	// Route has no ID and no Since.
	Route Route
	// MaxRemoved is a count or a share of the results, such as "500" or "10%". A run that would remove more is held.
	MaxRemoved string
	// Mirror is the URL of a Graph Store endpoint, with any login as USER:PASSWORD@ or :TOKEN@.
	Mirror string
	// Notify is a webhook or a mailto: URL, told of a run that fails, ends incomplete or is held.
	Notify string
	// Keep prunes all but so many runs. Zero keeps all.
	Keep   int
	Paused bool
	// Replace allows a schedule of that name to exist. Its runs and its pause carry over.
	Replace bool
}

// Changes counts what a run changed against its baseline. The view swget.changes lists them.
type Changes struct {
	ResultsAdded, ResultsRemoved                       int64
	DocumentsAdded, DocumentsChanged, DocumentsRemoved int64
}

// AddSchedule stores a schedule. Its actions are checked as by [Client.Submit].
func (c *Client) AddSchedule(ctx context.Context, s Schedule) error {
	if s.Route.ID != "" || s.Route.Since != "" {
		return errors.New("a schedule names its runs, and its current run is their baseline: leave Route.ID and Route.Since empty")
	}
	times, err := harvest.ParseTimes(s.Cron, cmp.Or(s.Timezone, "UTC"))
	if err != nil {
		return err
	}
	_, plan, err := s.Route.plan()
	if err != nil {
		return err
	}
	r := &plan.Route
	r.Network.Revalidate, r.Harvest.Keep, r.Secrets.Mirror, r.Secrets.Notify = true, s.Keep, s.Mirror, s.Notify
	if s.MaxRemoved != "" {
		if r.Harvest.MaxRemoved, err = route.ParseShare(s.MaxRemoved); err != nil {
			return fmt.Errorf("--max-removed: %w", err)
		}
	}
	if err := cmp.Or(r.Validate(), c.checkActions(ctx, plan, s.Route.CustomActions)); err != nil {
		return err
	}
	_, err = harvest.Add(ctx, c.cluster, harvest.Definition{Name: s.Name, Times: times, Plan: plan, Paused: s.Paused, Replace: s.Replace})
	return err
}

// Trigger starts a run of a schedule now, and returns its ID. It is an error if one is under way.
func (c *Client) Trigger(ctx context.Context, schedule string) (id string, err error) {
	n, err := lookUp(ctx, schedule, func(ctx context.Context, name string) (store.Navigation, error) {
		return harvest.Trigger(ctx, c.cluster, name)
	})
	return n.ID, err
}

// Accept makes a schedule's held run current, and returns its ID. That is Running again until any mirror has caught up.
func (c *Client) Accept(ctx context.Context, schedule string) (id string, err error) {
	n, err := lookUp(ctx, schedule, func(ctx context.Context, name string) (store.Navigation, error) {
		return harvest.Accept(ctx, c.cluster, name)
	})
	return n.ID, err
}

// RemoveSchedule removes a schedule. Its runs stay, and one that is under way goes on.
func (c *Client) RemoveSchedule(ctx context.Context, schedule string) error {
	_, err := lookUp(ctx, schedule, func(ctx context.Context, name string) (struct{}, error) {
		return struct{}{}, harvest.Remove(ctx, c.cluster, name)
	})
	return err
}
