package swget

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"strings"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/store"
)

// ErrNotFound is what [errors.Is] finds in the error for an ID that no navigation has.
var ErrNotFound = errors.New("no such navigation")

// Config says where a cluster's services are. An empty field is read from the environment, as are the
// TLS settings: the variables are those of the swget command.
type Config struct {
	// DatabaseURL is SWGET_DATABASE_URL.
	DatabaseURL string
	// These are SWGET_TEMPORAL_ADDRESS, SWGET_TEMPORAL_NAMESPACE and SWGET_TEMPORAL_API_KEY.
	TemporalAddress, TemporalNamespace, TemporalAPIKey string
	// NATSURL is SWGET_NATS_URL.
	NATSURL string
	// Logger takes the logs of the client and its workers. If it is nil, there are none.
	Logger *slog.Logger
}

// Client is a connection to a cluster. It is safe for concurrent use, and outlasts restarts of the services.
type Client struct{ cluster *cluster.Cluster }

// Connect connects to services that are running, and brings the database's schema up to date. It
// starts none. The config may be nil.
func Connect(ctx context.Context, config *Config) (*Client, error) {
	s, err := connect.FromEnv()
	if err != nil {
		return nil, err
	}
	given := valueOf(config)
	s.TemporalNamespace, s.TemporalAPIKey = cmp.Or(given.TemporalNamespace, s.TemporalNamespace), cmp.Or(given.TemporalAPIKey, s.TemporalAPIKey)
	var unset []string
	need := func(variable, given, fromEnv string) string {
		if given == "" && fromEnv == "" {
			unset = append(unset, variable)
		}
		return cmp.Or(given, fromEnv)
	}
	s.DatabaseURL = need("SWGET_DATABASE_URL", given.DatabaseURL, s.DatabaseURL)
	s.TemporalAddress = need("SWGET_TEMPORAL_ADDRESS", given.TemporalAddress, s.TemporalAddress)
	s.NATSURL = need("SWGET_NATS_URL", given.NATSURL, s.NATSURL)
	if unset != nil {
		return nil, fmt.Errorf("no cluster to connect to: set %s or fill in Config; `swget env` prints them for a running `swget serve`",
			strings.Join(unset, ", "))
	}
	c, err := cluster.Open(ctx, s, given.Logger)
	if err != nil {
		return nil, err
	}
	return &Client{c}, nil
}

// Close ends the connections. Stop the client's workers first. Navigations go on without it.
func (c *Client) Close() { c.cluster.Close() }

// Submit starts a navigation and returns its ID. The cluster's workers carry it out; if there is none,
// it waits for one. An ID that is taken continues that navigation if the route asks the same, and is
// an error if not, so a Submit with an ID is safe to repeat.
//
// Each action must be built in, offered by a running worker, or among [Route].CustomActions. Any other
// is a [*SyntaxError], and nothing is stored.
func (c *Client) Submit(ctx context.Context, route Route) (id string, err error) {
	id, plan, err := route.plan()
	if err != nil {
		return "", err
	}
	if err := c.checkActions(ctx, plan, route.CustomActions); err != nil {
		return "", err
	}
	n, err := c.cluster.Submit(ctx, id, plan)
	if err != nil {
		return "", err
	}
	c.start(ctx, n, plan)
	return id, nil
}

func (c *Client) checkActions(ctx context.Context, plan *engine.Plan, custom []string) error {
	known := action.Builtin().Declare(custom...)
	offered, err := c.cluster.Bus.Offered(ctx, known.Unknown(plan))
	if err != nil {
		return err
	}
	advice := func(string) string { return "start its worker first, or list it in Route.CustomActions" }
	return publicError(known.Declare(offered...).CheckAdvising(plan, advice))
}

// start starts the workflow of a navigation that is stored as running. A failure is no error of the
// caller's: workers adopt such a navigation within seconds.
func (c *Client) start(ctx context.Context, n store.Navigation, plan *engine.Plan) {
	if n.Status != navigation.Running {
		return
	}
	if _, err := c.cluster.Start(ctx, n, plan, c.cluster.SharedQueue()); err != nil {
		c.cluster.Logger.Warn("left the navigation for a worker to adopt", "navigation", n.ID, "error", err)
	}
}

// Results yields a navigation's results, each once and from the first on, until it no longer runs. If
// it has failed or ctx ends, the last thing yielded is an error. Leaving the loop does not stop the navigation.
func (c *Client) Results(ctx context.Context, id string) iter.Seq2[Term, error] {
	return sequence(func(give func(Term) error) error {
		n, err := c.follow(ctx, id, navigation.Observer{Results: giveTerms(give)})
		return cmp.Or(err, newReport(n.Report()).failure())
	})
}

// Firings is [Client.Results] for the navigation's firings, which come whatever became of their effects.
// This is where the rows of emit go.
func (c *Client) Firings(ctx context.Context, id string) iter.Seq2[Firing, error] {
	return sequence(func(give func(Firing) error) error {
		n, err := c.follow(ctx, id, navigation.Observer{Firing: func(f navigation.Firing) error { return give(newFiring(f)) }})
		return cmp.Or(err, newReport(n.Report()).failure())
	})
}

// Wait returns a navigation's report once it no longer runs. That it failed is in the report, and is no error.
func (c *Client) Wait(ctx context.Context, id string) (Report, error) {
	n, err := c.follow(ctx, id, navigation.Observer{})
	if err != nil {
		return Report{}, err
	}
	return c.report(ctx, n)
}

// Status returns a navigation's report as it stands.
func (c *Client) Status(ctx context.Context, id string) (Report, error) {
	n, err := c.resolve(ctx, id)
	if err != nil {
		return Report{}, err
	}
	return c.report(ctx, n)
}

// Pause pauses a running navigation. It is an error if the navigation has ended.
func (c *Client) Pause(ctx context.Context, id string) error {
	return c.steer(ctx, id, "pause", c.cluster.Pause, navigation.Paused)
}

// Cancel ends a navigation for good: what it has found is kept, and its pending firings are skipped.
// It is an error if the navigation is complete.
func (c *Client) Cancel(ctx context.Context, id string) error {
	return c.steer(ctx, id, "cancel", c.cluster.Cancel, navigation.Cancelled)
}

// ResumeOptions change a navigation as it goes on.
type ResumeOptions struct {
	// Budgets, if set, replaces all the budgets. They count from the navigation's start.
	Budgets *Budgets
	// RetryFailed tries again the firings that failed for good, even if the navigation is complete.
	RetryFailed bool
	// RefetchFailed does the same for the documents that failed, and goes on from them.
	RefetchFailed bool
	// SkipUnreachable gives up the documents of hosts with which patience has run out.
	SkipUnreachable bool
}

// Resume lets a navigation that is paused, stopped or failed go on. The options may be nil.
func (c *Client) Resume(ctx context.Context, id string, options *ResumeOptions) error {
	n, err := c.find(ctx, id)
	if err != nil {
		return err
	}
	plan, err := c.cluster.Store.Plan(ctx, n.Number)
	if err != nil {
		return err
	}
	o := valueOf(options)
	if o.SkipUnreachable {
		plan.Route.Network.SkipUnreachable = true
	}
	if o.Budgets != nil {
		plan.Route.Budgets = o.Budgets.internal()
	}
	if err := plan.Route.ValidateSettings(); err != nil {
		return err
	}
	if n, err = c.cluster.Store.Resume(ctx, n.Number, plan, store.Retry{Actions: o.RetryFailed, Documents: o.RefetchFailed}); err != nil {
		return err
	}
	c.start(ctx, n, plan)
	return nil
}

func (c *Client) find(ctx context.Context, id string) (store.Navigation, error) {
	return lookUp(ctx, id, c.cluster.Store.Find)
}

// resolve also takes a schedule's name, for its current run.
func (c *Client) resolve(ctx context.Context, id string) (store.Navigation, error) {
	return lookUp(ctx, id, c.cluster.Store.Resolve)
}

func lookUp[T any](ctx context.Context, id string, find func(context.Context, string) (T, error)) (T, error) {
	n, err := find(ctx, id)
	if refusal, ok := errors.AsType[*store.UserError](err); ok && refusal.Missing {
		err = fmt.Errorf("%w: %q", ErrNotFound, id)
	}
	return n, err
}

func (c *Client) follow(ctx context.Context, id string, observer navigation.Observer) (store.Navigation, error) {
	n, err := c.resolve(ctx, id)
	if err != nil {
		return n, err
	}
	tail := cluster.Tail{Store: c.cluster.Store, Number: n.Number, Observer: observer, Outage: func(trouble string) {
		c.cluster.Logger.Warn("waiting for Postgres", "navigation", id, "error", trouble)
	}}
	return tail.Follow(ctx, c.cluster.Bus)
}

func (c *Client) report(ctx context.Context, n store.Navigation) (Report, error) {
	report, err := c.cluster.Store.Summary(ctx, n)
	return newReport(report), err
}

func (c *Client) steer(ctx context.Context, id, verb string, change func(context.Context, int32) (store.Navigation, error), want navigation.Status) error {
	n, err := c.find(ctx, id)
	if err == nil {
		n, err = change(ctx, n.Number)
	}
	if err == nil && n.Status != want {
		return fmt.Errorf("cannot %s %s: it is %s", verb, id, n.Status)
	}
	return err
}
