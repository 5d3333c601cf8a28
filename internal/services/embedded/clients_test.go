package embedded_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/nautilod/swget/internal/services/connect"
)

const queue = "test"

func shout(_ context.Context, text string) (string, error) { return strings.ToUpper(text), nil }

func shoutFlow(ctx workflow.Context, text string) (result string, err error) {
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{StartToCloseTimeout: 20 * time.Second})
	err = workflow.ExecuteActivity(ctx, shout, text).Get(ctx, &result)
	return result, err
}

// temporalClient has a worker for shoutFlow.
type temporalClient struct {
	client.Client
	worker worker.Worker
}

func openTemporal(t testing.TB, s connect.Settings) temporalClient {
	t.Helper()
	c, err := connect.Temporal(t.Context(), s, nil)
	must(t, err)
	w := worker.New(c, queue, worker.Options{})
	w.RegisterWorkflow(shoutFlow)
	w.RegisterActivity(shout)
	must(t, w.Start())
	return temporalClient{c, w}
}

func (c temporalClient) close() {
	c.worker.Stop()
	c.Close()
}

// shout runs a workflow under the given ID to its end.
func (c temporalClient) shout(ctx context.Context, id string) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if _, err := c.ExecuteWorkflow(ctx, client.StartWorkflowOptions{ID: id, TaskQueue: queue}, shoutFlow, id); err != nil {
		return err
	}
	return c.remembers(ctx, id)
}

func (c temporalClient) remembers(ctx context.Context, id string) error {
	var result string
	if err := c.GetWorkflow(ctx, id, "").Get(ctx, &result); err != nil {
		return err
	}
	if result != strings.ToUpper(id) {
		return fmt.Errorf("workflow %s gave %q", id, result)
	}
	return nil
}

// clients are connected to all three services.
type clients struct {
	pool     *pgxpool.Pool
	nats     *nats.Conn
	temporal temporalClient
}

func openClients(t testing.TB, s connect.Settings) clients {
	t.Helper()
	pool, err := connect.Postgres(t.Context(), s, nil)
	must(t, err)
	conn, err := connect.NATS(t.Context(), s, nil)
	must(t, err)
	_, err = conn.Subscribe("echo", func(m *nats.Msg) { _ = m.Respond(m.Data) })
	must(t, err)
	return clients{pool.Pool, conn, openTemporal(t, s)}
}

func (c clients) close() {
	c.temporal.close()
	c.nats.Close()
	c.pool.Close()
}

// work uses every service, and leaves the word in Postgres and Temporal.
func (c clients) work(ctx context.Context, word string) error {
	if _, err := c.pool.Exec(ctx, "CREATE TABLE IF NOT EXISTS words (word text PRIMARY KEY)"); err != nil {
		return err
	}
	if _, err := c.pool.Exec(ctx, "INSERT INTO words VALUES ($1) ON CONFLICT DO NOTHING", word); err != nil {
		return err
	}
	if _, err := c.nats.Request("echo", []byte(word), 5*time.Second); err != nil {
		return err
	}
	return c.temporal.shout(ctx, word)
}

func (c clients) stored(ctx context.Context, word string) error {
	return c.pool.QueryRow(ctx, "SELECT word FROM words WHERE word = $1", word).Scan(new(string))
}

// workOnce is a whole short command.
func workOnce(t testing.TB, s connect.Settings, word string) {
	t.Helper()
	c := openClients(t, s)
	defer c.close()
	must(t, c.work(t.Context(), word))
}
