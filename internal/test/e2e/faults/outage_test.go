package faults_test

import (
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/test/e2e"
)

func TestServiceRestarts(t *testing.T) {
	t.Parallel()
	// The long outage outlasts every lease, slice and time limit.
	for length, away := range map[string]time.Duration{"short": 0, "long": 15 * time.Second} {
		for _, name := range allServices {
			t.Run(name+"/"+length, func(t *testing.T) {
				if away > 0 {
					onlyInFull(t)
				}
				t.Parallel()
				settings, service := servicesFor(t, name)
				c := sceneOn(t, usual, settings)
				w := c.worker()
				command := c.startCrawl()
				c.disturb(service.kill, func() {
					c.await("/readyz to name "+name, func() bool { return w.get(t, "/readyz") == "503 cannot reach "+name })
					e2e.Equal(t, "/healthz", w.get(t, "/healthz"), "200 ok")
					if away > 0 {
						time.Sleep(away)
						c.await("the command to say why it waits", func() bool { return strings.Contains(command.Stderr(), name+" does not answer") })
					}
					must(t, service.start())
				})
				c.verify(command)
				c.await("/readyz to recover", func() bool { return w.get(t, "/readyz") == "200 ok" })
				if messages := w.messages(t); len(messages) > 40 {
					t.Errorf("one outage takes %d lines of the log", len(messages))
				}
			})
		}
	}
}

func TestTemporalAndNATSWiped(t *testing.T) {
	t.Parallel()
	for _, runner := range []string{"worker", "command"} {
		t.Run(runner, func(t *testing.T) {
			if runner == "command" {
				onlyInFull(t)
			}
			t.Parallel()
			settings, both := servicesFor(t, "Temporal", "NATS")
			c := sceneOn(t, usual, settings)
			// One effect is under way all through the wipe, until the new workflow has had its try at it.
			proceed := make(chan struct{})
			c.site.receive = func(r *http.Request, d delivery) int {
				if d.Node.Value == usual.person(0) {
					select {
					case <-proceed:
					case <-r.Context().Done():
					}
				}
				return http.StatusOK
			}
			if runner == "worker" {
				c.worker()
			}
			command := c.startCrawl()
			c.disturb(both.kill, func() {
				must(t, os.RemoveAll(both["Temporal"].(*temporalServer).dir))
				must(t, both.start())
			})
			c.await("the other firings", func() bool {
				return c.count("swget.actions WHERE status = 'succeeded'") == usual.people/usual.firingEvery-1
			})
			close(proceed)
			c.verify(command)
			e2e.Equal(t, "attempts given up for lost", c.count("swget.action_attempts WHERE outcome = 'unknown'"), 0)
		})
	}
}

func TestEveryBatchDeliveredTwice(t *testing.T) {
	t.Parallel()
	c := newScene(t, usual)
	c.worker()
	c.worker()
	workers := c.column("SELECT name FROM swget_data.workers")
	conn, err := nats.Connect(c.settings.NATSURL, nats.NoEcho())
	must(t, err)
	defer conn.Close()
	var copies atomic.Int32
	prefix := "swget." + c.column("SELECT name FROM swget_data.installation")[0] + "."
	_, err = conn.Subscribe(prefix+">", func(message *nats.Msg) {
		subjects := []string{message.Subject}
		if strings.HasPrefix(message.Subject, prefix+"batches.") {
			subjects = []string{prefix + "batches." + workers[0], prefix + "batches." + workers[1]}
			copies.Add(1)
		}
		// To both workers, at once and again when the batch is probably done. Announcements are doubled too.
		for _, subject := range subjects {
			again := func() { _ = conn.Publish(subject, message.Data) } // It fails once the test is over.
			again()
			time.AfterFunc(100*time.Millisecond, again)
		}
	})
	must(t, err)
	must(t, conn.Flush())
	c.verify(c.Start(c.crawl("crawl")...))
	c.verifyOneAttemptEach()
	if copies.Load() == 0 {
		t.Error("no batch was copied")
	}
}
