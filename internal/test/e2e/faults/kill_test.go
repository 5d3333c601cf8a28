package faults_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/e2e"
)

func TestKilledCommand(t *testing.T) {
	rounds(t, func(t *testing.T) {
		c := newScene(t, usual)
		command := c.startCrawl()
		c.disturb(func() { kill(command) }, func() { command = c.Start(c.crawl("crawl")...) })
		c.verify(command)
	})
}

func TestKilledCommandIsAdoptedByAWorker(t *testing.T) {
	onlyInFull(t)
	rounds(t, func(t *testing.T) {
		c := newScene(t, usual)
		command := c.startCrawl()
		c.disturb(func() { kill(command) }, func() { c.worker() })
		c.awaitComplete(1)
		c.verify(c.Start("resume", "crawl"))
	})
}

func TestKilledWorker(t *testing.T) {
	rounds(t, func(t *testing.T) {
		c := newScene(t, usual)
		one, other := c.worker(), c.worker()
		command := c.startCrawl()
		victim := c.busy(one, other)
		c.disturb(func() { kill(victim.Process) }, func() {})
		c.verify(command)
	})
}

func TestCommandTakesOverFromTheLastWorker(t *testing.T) {
	onlyInFull(t)
	rounds(t, func(t *testing.T) {
		c := newScene(t, usual)
		only := c.worker()
		command := c.startCrawl()
		c.disturb(func() { kill(only.Process) }, func() {})
		c.verify(command)
	})
}

func TestEverythingKilled(t *testing.T) {
	onlyInFull(t)
	rounds(t, func(t *testing.T) {
		settings, all := servicesFor(t, allServices...)
		c := sceneOn(t, usual, settings)
		w := c.worker()
		command := c.startCrawl()
		c.disturb(func() {
			kill(w.Process)
			kill(command)
			all.kill()
		}, func() {
			must(t, all.start())
			c.worker()
		})
		c.awaitComplete(1)
		c.verify(c.Start("resume", "crawl"))
	})
}

func TestEverythingEmbeddedKilled(t *testing.T) {
	rounds(t, func(t *testing.T) {
		c := sceneOn(t, usual, connect.Settings{})
		command := c.startCrawl()
		env := c.Run(0, "env").Stdout
		e2e.Contains(t, env, "SWGET_DATABASE_URL=", "SWGET_TEMPORAL_ADDRESS=", "SWGET_NATS_URL=")
		_, url, _ := strings.Cut(env, "SWGET_DATABASE_URL=")
		c.connect(strings.Fields(url)[0])
		// Another machine, with a home of its own, reaches the services by those lines alone.
		e2e.Contains(t, e2e.New(t).With(t, e2e.Lines(env)...).Run(0, "list").Stdout, "crawl", "running")

		pids := []int{command.PID(), c.readPID("run", "lock"), c.readPID("postgres", "data", "postmaster.pid")}
		c.disturb(func() {
			// Frozen first, so that none has time to react to another's death.
			for _, signal := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGKILL} {
				for _, pid := range pids {
					must(t, syscall.Kill(pid, signal))
				}
			}
			command.Wait()
		}, func() { command = c.Start("resume", "crawl") })
		c.verify(command)
	})
}

func (c *scene) readPID(path ...string) int {
	text, err := os.ReadFile(filepath.Join(c.Home, filepath.Join(path...)))
	must(c.t, err)
	first, _, _ := strings.Cut(string(text), "\n")
	pid, err := strconv.Atoi(first)
	must(c.t, err)
	return pid
}

func TestKilledBetweenEffectAndRecord(t *testing.T) {
	t.Parallel()
	for _, victim := range []string{"command", "worker"} {
		t.Run(victim, func(t *testing.T) {
			if victim == "worker" {
				onlyInFull(t)
			}
			t.Parallel()
			c := newScene(t, usual)
			node := usual.person(usual.firingEvery * dice(t).IntN(usual.people/usual.firingEvery))
			var deliveries atomic.Int32
			c.site.receive = func(r *http.Request, d delivery) int {
				if d.Node.Value == node && deliveries.Add(1) == 1 {
					<-r.Context().Done()
				}
				return http.StatusOK
			}
			var doomed *e2e.Process
			if victim == "worker" {
				doomed = c.worker().Process
			}
			command := c.Start(c.crawl("crawl")...)
			c.await("the effect", func() bool { return deliveries.Load() > 0 })
			if victim == "worker" {
				c.disturb(func() { kill(doomed) }, func() { c.worker() })
			} else {
				c.disturb(func() { kill(command) }, func() { command = c.Start("resume", "crawl") })
			}
			c.verify(command)
			e2e.Equal(t, "deliveries", deliveries.Load(), 2)
			e2e.Equal(t, "attempts", strings.Join(c.column(`SELECT outcome FROM swget.action_attempts
				JOIN swget.actions ON id = action_id WHERE node = $1 ORDER BY attempt`, node), " "), "unknown succeeded")
		})
	}
}

func TestFrozenWorkerWakesAfterItsLease(t *testing.T) {
	rounds(t, func(t *testing.T) {
		c := newScene(t, usual)
		one, other := c.worker(), c.worker()
		command := c.startCrawl()
		// With the site holding, the worker freezes with requests in flight, and wakes to their answers.
		c.await("the site to hold", func() bool { return c.site.reached() > c.site.limit })
		frozen := c.busy(one, other)
		c.safe = append(c.column("SELECT url FROM swget.documents"), "")
		frozen.Signal(syscall.SIGSTOP)
		c.mended = time.Now()
		c.site.holdAfter(usual.urls() - 1)
		c.await("its leases to be taken back", func() bool {
			return c.count("swget_data.leases WHERE worker LIKE $1", frozen.named()) == 0
		})
		frozen.Signal(syscall.SIGCONT)
		woken := time.Now()
		c.await("it to be back at work", func() bool {
			return c.count("swget_data.workers WHERE name LIKE $1 AND seen_at > $2", frozen.named(), woken.Add(time.Second)) == 1
		})
		c.site.holdAfter(0)
		c.strays = usual.hosts * 8
		c.verify(command)
	})
}

// A worker can freeze, or lose its network, halfway through sending a transaction's statements.
func TestWorkerSilentWhileItHoldsALock(t *testing.T) {
	onlyInFull(t)
	t.Parallel()
	c := newScene(t, usual)
	command := c.startCrawl()
	silent, err := pgconn.Connect(t.Context(), c.settings.DatabaseURL+"&application_name=swget")
	must(t, err)
	defer func() { _ = silent.Close(t.Context()) }()
	c.disturb(func() {
		pipeline := silent.StartPipeline(t.Context())
		pipeline.SendQueryParams("SELECT FROM swget_data.navigations FOR NO KEY UPDATE", nil, nil, nil, nil)
		pipeline.SendFlushRequest()
		must(t, pipeline.Flush())
		_, err := pipeline.GetResults()
		must(t, err)
	}, func() {})
	c.strays = usual.hosts * 8
	c.verify(command)
}
