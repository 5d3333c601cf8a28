package faults_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/services/embedded/port"
	"github.com/nautilod/swget/internal/test/e2e"
)

// failAfter makes h1.test answer with fail once it has given two documents, until the returned flag is set.
func (c *scene) failAfter(fail http.HandlerFunc) (mended *atomic.Bool) {
	var given atomic.Int32
	mended = new(atomic.Bool)
	c.site.intercept = func(w http.ResponseWriter, r *http.Request) bool {
		failing := r.Host == "h1.test" && !mended.Load() && given.Load() >= 2
		if failing {
			fail(w, r)
		} else if r.Host == "h1.test" && r.URL.Path != "/robots.txt" {
			given.Add(1)
		}
		return failing
	}
	return mended
}

func unavailable(w http.ResponseWriter, _ *http.Request) {
	w.WriteHeader(http.StatusServiceUnavailable)
}

func TestPatienceRunsOut(t *testing.T) {
	t.Parallel()
	stop := func(t *testing.T) (*scene, *atomic.Bool) {
		c := newScene(t, small)
		mended := c.failAfter(unavailable)
		run := c.Run(3, c.crawl("crawl", "--patience", "2s")...)
		e2e.Contains(t, run.Stderr, "h1.test (HTTP 503)", "swget resume crawl --skip-unreachable")
		r := c.Status("crawl")
		e2e.Equal(t, "the ending", fmt.Sprintln(r.Status, r.StopReason, r.Failed, len(r.Waiting)), "stopped unreachable 1 1\n")
		e2e.Equal(t, "the view", c.count("swget.waits WHERE host = 'h1.test' AND unreachable"), 1)
		return c, mended
	}
	t.Run("resume", func(t *testing.T) {
		t.Parallel()
		c, mended := stop(t)
		mended.Store(true)
		e2e.Equal(t, "results", len(c.Run(0, "resume", "crawl").Lines()), 2*small.people)
		c.verifyFindings("crawl")
	})
	t.Run("skip, then refetch", func(t *testing.T) {
		t.Parallel()
		c, mended := stop(t)
		if some := c.Run(0, "resume", "crawl", "--skip-unreachable").Lines(); len(some) >= 2*small.people || c.Status("crawl").Failed < 2 {
			t.Fatalf("%d results, and %+v", len(some), c.Status("crawl"))
		}
		mended.Store(true)
		c.Run(0, "resume", "crawl", "--refetch-failed")
		c.verifyFindings("crawl")
	})
	t.Run("ephemeral", func(t *testing.T) {
		t.Parallel()
		c := newScene(t, small)
		c.failAfter(unavailable)
		e2e.Contains(t, c.Run(3, c.crawl("crawl", "--patience", "2s", "--ephemeral")...).Stderr, "a host is unreachable", "h1.test (HTTP 503)")
	})
}

func TestANamedTimeOutlivesTheCommand(t *testing.T) {
	t.Parallel()
	const pause = 12 * time.Second
	c := newScene(t, small)
	var asked atomic.Pointer[time.Time]
	mended := c.failAfter(func(w http.ResponseWriter, _ *http.Request) {
		asked.CompareAndSwap(nil, new(time.Now()))
		w.Header().Set("Retry-After", fmt.Sprint(pause.Seconds()))
		w.WriteHeader(http.StatusTooManyRequests)
	})
	command := c.Start(c.crawl("crawl", "--dry-run")...)
	c.await("the wait", func() bool {
		return c.count("pg_views WHERE viewname = 'waits'") == 1 && c.count("swget.waits WHERE until > now()") == 1
	})
	kill(command)
	killed := time.Now()
	mended.Store(true)
	e2e.Equal(t, "results", len(c.Run(0, "resume", "crawl").Lines()), 2*small.people)
	for url, times := range c.site.requests() {
		if last := times[len(times)-1]; strings.Contains(url, "h1.test") && last.After(killed) && last.Before(asked.Load().Add(pause)) {
			t.Errorf("%s was asked for %v into a pause of %v", url, last.Sub(*asked.Load()), pause)
		}
	}
}

func TestAHostThatOnlyFailsIsWaitedForOnce(t *testing.T) {
	t.Parallel()
	c := newScene(t, small)
	var requests atomic.Int32
	c.site.intercept = func(w http.ResponseWriter, r *http.Request) bool {
		if r.Host == "h1.test" {
			requests.Add(1)
			unavailable(w, r)
		}
		return r.Host == "h1.test"
	}
	c.Run(0, c.crawl("first", "--dry-run", "--patience", "2s")...)
	before := requests.Swap(0)
	c.Run(0, c.crawl("second", "--dry-run")...)
	// On a slow machine the host's downtime may end, which earns it another request.
	if first, second := c.Status("first"), c.Status("second"); requests.Load() > 3 || before < 4 || first.Failed != second.Failed || first.Failed < 2 {
		t.Errorf("%d requests and then %d, for %d and %d failed documents", before, requests.Load(), first.Failed, second.Failed)
	}
}

// nginx serves so many people, at ten requests a second at most.
type nginx struct {
	t        *testing.T
	dir, url string
	process  *exec.Cmd
}

func newNginx(t *testing.T, people, status int) *nginx {
	program, err := exec.LookPath("nginx")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/nginx")
	}
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("nginx is not installed")
	}
	must(t, err)
	number, err := port.Claim(0)
	must(t, err)
	n := &nginx{t: t, dir: t.TempDir(), url: "http://" + port.Address(number), process: exec.Command(program)}
	for i := range people {
		text := fmt.Sprintf("<> <http://xmlns.com/foaf/0.1/knows> <%d>, <%d> .", (2*i+1)%people, (2*i+2)%people)
		must(t, os.WriteFile(filepath.Join(n.dir, fmt.Sprint(i)), []byte(text), 0o644))
	}
	config := fmt.Sprintf(`daemon off; master_process off; pid %[1]s/pid; error_log %[1]s/errors; events {}
		http {
			access_log %[1]s/access; default_type text/turtle; limit_req_zone $server_port zone=all:1m rate=10r/s;
			client_body_temp_path %[1]s; proxy_temp_path %[1]s; fastcgi_temp_path %[1]s; uwsgi_temp_path %[1]s; scgi_temp_path %[1]s;
			server { listen %[2]s; root %[1]s; limit_req zone=all; limit_req_status %[3]d; }
		}`, n.dir, port.Address(number), status)
	must(t, os.WriteFile(filepath.Join(n.dir, "nginx.conf"), []byte(config), 0o644))
	n.start()
	t.Cleanup(n.stop)
	return n
}

func (n *nginx) start() {
	n.process = exec.Command(n.process.Path, "-e", filepath.Join(n.dir, "errors"), "-c", filepath.Join(n.dir, "nginx.conf"))
	must(n.t, n.process.Start())
	e2e.Eventually(n.t, "nginx", func() bool { _, err := os.Stat(filepath.Join(n.dir, "pid")); return err == nil })
}

func (n *nginx) stop() {
	// These fail only if it has ended already.
	_ = n.process.Process.Signal(syscall.SIGTERM)
	_ = n.process.Wait()
}

func (n *nginx) answers(status int) int {
	log, _ := os.ReadFile(filepath.Join(n.dir, "access"))
	return strings.Count(string(log), fmt.Sprintf(`" %d `, status))
}

func TestNginxThrottlesAndIsStopped(t *testing.T) {
	t.Parallel()
	people, away := 60, 5*time.Second
	if full() {
		people, away = 500, time.Minute
	}
	for status, flags := range map[int][]string{503: {"--rate", "20"}, 429: {"--rate", "0", "--ephemeral"}} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			t.Parallel()
			c, server := newScene(t, small), newNginx(t, people, status)
			command := c.Start(append([]string{"run", server.url + "/0", "foaf:knows*", "--report", "report.json"}, flags...)...)
			c.await("a third of the documents", func() bool { return server.answers(200) >= people/3 })
			server.stop()
			time.Sleep(away)
			server.start()
			e2e.Equal(t, "results", len(command.Expect(0).Lines()), people)
			r := e2e.Decode[navigation.Report](t, c.Read("report.json"))
			if r.Documents != int64(people) || server.answers(status) == 0 {
				t.Errorf("%d documents, after %d refusals", r.Documents, server.answers(status))
			}
			t.Logf("%d refusals in %.0f s", server.answers(status), r.Seconds.Total)
		})
	}
}

func TestAContextOnAnotherHostIsWaitedFor(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	for _, flags := range [][]string{nil, {"--ephemeral"}} {
		// More refusals than the tries of the context and of its document would outlast.
		var refusals atomic.Int32
		web := e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "application/ld+json")
			if r.Host == "a.test" {
				_, _ = io.WriteString(w, `{"@context": [{"id": "@id"}, "http://b.test/context"], "id": "http://a.test/ann", "name": "Ann"}`)
			} else if refusals.Add(1) <= 4 {
				unavailable(w, r)
			} else {
				_, _ = io.WriteString(w, `{"@context": {"name": "http://xmlns.com/foaf/0.1/name"}}`)
			}
		}))
		run := m.Run(0, append([]string{"run", "http://a.test/ann", "foaf:name", "--retries", "1", "--proxy", web.URL}, flags...)...)
		e2e.Same(t, "results", run.Lines(), []string{`"Ann"`})
	}
}
