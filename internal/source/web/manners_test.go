package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/source/web/robots"
)

// fetchMany fetches n different URLs at once.
func fetchMany(t *testing.T, c *Client, base string, n int) []Document {
	docs := make([]Document, n)
	var wg sync.WaitGroup
	for i := range docs {
		wg.Go(func() { docs[i] = fetch(t, c, base+"/"+strconv.Itoa(i)) })
	}
	wg.Wait()
	return docs
}

func once(o *Options) { o.Once = true }

func impatient(o *Options) { o.TimeoutDer = 100 * time.Millisecond }

func TestRobotsIsFetchedOnceAndObeyedOnEveryHop(t *testing.T) {
	s := serve(t, pages{
		"/robots.txt": redirect(301, "/rules"), "/rules": page("text/plain", "User-agent: *\nDisallow: /*/secret"),
		"/id": redirect(303, "/a/secret"), "*": good(),
	})
	c := s.client(t)
	for _, doc := range fetchMany(t, c, s.URL, 50) {
		wantTriples(t, doc, statement)
	}
	doc, _ := dereference(t, c, s.URL+"/id")
	wantProblem(t, doc, Skipped, "robots.txt", "--ignore-robots")
	s.wantAsked(t, "/a/secret", 0)
	wantTriples(t, fetch(t, s.client(t, ignoreRobots), s.URL+"/a/secret"), statement)
	s.wantAsked(t, "/robots.txt", 1)
}

func TestRobotsThatIsAbsentOrNoRulesAllowsAll(t *testing.T) {
	for name, h := range map[string]http.HandlerFunc{
		"forbidden": answer(403, "User-agent: *\nDisallow: /"), "loop": redirect(302, "/robots.txt"),
		"page": page("text/html", "<html>Welcome</html>"), "endless": endless("text/plain", "", "# more\n"),
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, pages{"/robots.txt": h, "/doc": good()})
			wantTriples(t, fetch(t, s.client(t), s.URL+"/doc"), statement)
		})
	}
}

func TestRobotsServerErrorIsAFaultOfTheWholeHost(t *testing.T) {
	s := serve(t, pages{"/robots.txt": inTurn(answer(503, ""), answer(404, "")), "*": good()})
	c := s.client(t, once)
	if fault := FaultOf(fetch(t, c, s.URL+"/0").Err); fault == nil || !fault.HostWide || !fault.Answered || fault.Cause != "HTTP 503" {
		t.Errorf("got %+v", fault)
	}
	s.wantAsked(t, "", 1)
	wantTriples(t, fetch(t, c, s.URL+"/0"), statement)
}

func TestRobotsFetchSurvivesItsFirstCallersCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := serve(t, pages{"/doc": good(), "/robots.txt": inTurn(func(w http.ResponseWriter, r *http.Request) {
		cancel()
		hang(w, r)
	}, answer(404, ""))})
	c := s.client(t)
	if _, err := c.Fetch(ctx, s.URL+"/doc", Validators{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	wantTriples(t, fetch(t, c, s.URL+"/doc"), statement)
}

func TestCrawlDelayLowersTheRateButNeverRaisesIt(t *testing.T) {
	s := serve(t, pages{"/robots.txt": page("text/plain", "User-agent: swget\nCrawl-delay: 2"), "/doc": good()})
	for rate, want := range map[float64]float64{0: 0.5, 10: 0.5, 0.1: 0.1} {
		var gate watchedGate
		fetch(t, s.client(t, gate.use, func(o *Options) { o.Rate = rate }), s.URL+"/doc")
		if got := gate.entered[1].Rate; got != want {
			t.Errorf("--rate %v became %v, want %v", rate, got, want)
		}
	}
}

func TestPerHostBoundsRequestsAndConnectionsAreKept(t *testing.T) {
	var inFlight, connections atomic.Int32
	s := newSite(t, pages{"*": func(w http.ResponseWriter, r *http.Request) {
		if n := inFlight.Add(1); n > 2 {
			t.Errorf("%d requests in flight", n)
		}
		time.Sleep(time.Millisecond)
		inFlight.Add(-1)
		good()(w, r)
	}})
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
		}
	}
	s.Start()
	fetchMany(t, s.client(t, func(o *Options) { o.PerHost = 2 }), s.URL, 200)
	if n := connections.Load(); n > 20 {
		t.Errorf("200 requests used %d connections", n)
	}
}

func TestWaitingAtTheGateIsNotTimed(t *testing.T) {
	gate := watchedGate{delay: 1100 * time.Millisecond}
	t.Parallel()
	wantTriples(t, fetchOne(t, good(), gate.use, ignoreRobots, func(o *Options) { o.TimeoutDer = time.Second }), statement)
}

func TestTemporaryFailuresAreRetried(t *testing.T) {
	faults := map[string]http.HandlerFunc{"connection reset": raw("")}
	for _, status := range []int{408, 425, 429, 500, 502, 503, 504} {
		faults[fmt.Sprint("HTTP ", status)] = answer(status, "later")
	}
	for cause, fault := range faults {
		t.Run(cause, func(t *testing.T) {
			wantTriples(t, fetchOne(t, inTurn(fault, fault, fault, good())), statement)
			wantProblem(t, fetchOne(t, fault), Failed, cause, "")
		})
	}
}

func TestRetriesAreCountedAndLastingFailuresGetNone(t *testing.T) {
	for status, want := range map[int]int{503: 4, 404: 1, 401: 1, 410: 1, 501: 1, 206: 1, 304: 1} {
		s := serve(t, pages{"/doc": answer(status, statement)})
		doc := fetch(t, s.client(t), s.URL+"/doc")
		wantProblem(t, doc, Failed, fmt.Sprint("HTTP ", status), "")
		s.wantAsked(t, "/doc", want)
	}
}

func TestBackingOffLeavesTheGateToOthers(t *testing.T) {
	asked := make(chan struct{})
	s := serve(t, pages{"/doc": good(), "/busy": func(w http.ResponseWriter, _ *http.Request) {
		close(asked)
		w.WriteHeader(http.StatusServiceUnavailable)
	}})
	c := s.client(t, func(o *Options) { o.PerHost = 1 })
	c.backOff = time.Hour
	go func() { _, _ = c.Fetch(t.Context(), s.URL+"/busy", Validators{}) }()
	<-asked
	wantTriples(t, fetch(t, c, s.URL+"/doc"), statement)
	s.wantAsked(t, "/busy", 1)
}

func TestRetryAfterHoldsTheWholeHost(t *testing.T) {
	// The server's clock is decades slow.
	const date = "Sun, 06 Nov 1994 08:00:00 GMT"
	for _, after := range []string{"120", "Sun, 06 Nov 1994 08:02:00 GMT"} {
		var gate watchedGate
		s := serve(t, pages{"/doc": answer(429, "", "Retry-After", after, "Date", date)})
		before := time.Now()
		wantProblem(t, fetch(t, s.client(t, gate.use), s.URL+"/doc"), Failed, "HTTP 429", "pause of 2m")
		if from := gate.holds[HostOf(s.URL)].Add(-2 * time.Minute); from.Before(before) || from.After(time.Now()) {
			t.Errorf("Retry-After %s: holds %v", after, gate.holds)
		}
	}
}

func TestLongRetryAfterRefusesRequestsWithoutKeepingThemInLine(t *testing.T) {
	s := serve(t, pages{"*": answer(503, "", "Retry-After", "600")})
	c := s.client(t, ignoreRobots)
	for _, path := range []string{"/a", "/b"} {
		if fault := FaultOf(fetch(t, c, s.URL+path).Err); fault == nil || fault.RetryAfter < 5*time.Minute {
			t.Errorf("%s: %+v", path, fault)
		}
	}
	s.wantAsked(t, "", 1)
}

func TestThePaceDropsForThrottlingButNotForABrokenURL(t *testing.T) {
	busy := answer(503, "")
	for name, c := range map[string]struct {
		doc   http.HandlerFunc
		slows bool
	}{"429": {answer(429, ""), true}, "503, then given": {inTurn(busy, good()), true}, "always 503": {busy, false}} {
		var gate watchedGate
		s := serve(t, pages{"/doc": c.doc, "*": good()})
		client := s.client(t, gate.use, ignoreRobots, func(o *Options) { o.Rate = 10 })
		rate := func() float64 {
			fetch(t, client, s.URL+"/other")
			return gate.entered[len(gate.entered)-1].Rate
		}
		fetch(t, client, s.URL+"/doc")
		if got := rate(); (got < 10) != c.slows || got < 5 {
			t.Errorf("%s: the rate is %v", name, got)
		}
		for range 300 {
			rate()
		}
		if got := rate(); got != 10 {
			t.Errorf("%s: the rate comes back to %v", name, got)
		}
	}
}

func TestHangingAndDrippingTimeOut(t *testing.T) {
	t.Parallel()
	drip := func(w http.ResponseWriter, r *http.Request) {
		for r.Context().Err() == nil {
			_, _ = io.WriteString(w, statement)
			_ = http.NewResponseController(w).Flush()
			time.Sleep(10 * time.Millisecond)
		}
	}
	for _, h := range []http.HandlerFunc{hang, drip} {
		wantProblem(t, fetchOne(t, h, ignoreRobots, impatient), Failed, "timeout", "--timeout-der")
	}
}

func TestRetriesMendResets(t *testing.T) {
	p := pages{}
	for i := range 100 {
		p["/"+strconv.Itoa(i)] = inTurn(raw(""), good())
	}
	s := serve(t, p)
	for _, doc := range fetchMany(t, s.client(t), s.URL, len(p)) {
		wantTriples(t, doc, statement)
	}
}

func TestUnreachableHostIsFailedWithTheRealCause(t *testing.T) {
	closed := serve(t, nil)
	closed.Close()
	wantProblem(t, fetch(t, closed.client(t), closed.URL+"/doc"), Failed, "connection refused", "robots.txt")
	wantProblem(t, fetch(t, closed.client(t, closed.asProxy), "http://a.test/doc"), Failed, "proxy", "refused")

	untrusted := newSite(t, nil)
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	wantProblem(t, fetch(t, untrusted.client(t), untrusted.URL+"/doc"), Failed, "TLS", "certificate")

	if f := networkFailure(&net.OpError{Op: "dial", Err: &net.DNSError{IsNotFound: true}}); f.Cause != "DNS" || f.Temporary {
		t.Errorf("an unknown name: %+v", f)
	}
}

func TestUserAgentNamesTheProductAndAContact(t *testing.T) {
	s := serve(t, pages{"/doc": good()})
	fetch(t, s.client(t, func(o *Options) { o.UserAgent = "mailto:me@a.test" }), s.URL+"/doc")
	s.wantAsked(t, "", 2)
	for _, r := range s.asked("") {
		if r.UserAgent() != "swget/1.2.3 (mailto:me@a.test)" {
			t.Errorf("%s: %q", r.URL, r.UserAgent())
		}
	}
}

func TestValidatorsRevalidate(t *testing.T) {
	want := Validators{ETag: `"v1"`, LastModified: "Sun, 06 Nov 1994 08:00:00 GMT"}
	s := serve(t, pages{"/doc": inTurn(
		page(turtleType, statement, "ETag", want.ETag, "Last-Modified", want.LastModified), answer(304, "", "Cache-Control", "max-age=600"),
	)})
	c := s.client(t)
	first := fetch(t, c, s.URL+"/doc")
	second, err := c.Fetch(t.Context(), s.URL+"/doc", first.Validators)
	if err != nil || second.Outcome != NotModified || second.Validators != want || !first.FreshUntil.IsZero() || second.FreshUntil.IsZero() {
		t.Errorf("first %+v\nsecond %+v, %v", first, second, err)
	}
	if h := s.asked("/doc")[1].Header; h.Get("If-None-Match") != want.ETag || h.Get("If-Modified-Since") != want.LastModified {
		t.Errorf("sent %v", h)
	}
}

func TestCacheControlGivesALifetime(t *testing.T) {
	const expires = "Date: Sun, 06 Nov 1994 08:00:00 GMT|Expires: Sun, 06 Nov 1994 09:00:00 GMT"
	now := time.Now()
	for headers, want := range map[string]time.Duration{
		"Cache-Control: public, Max-Age=60": time.Minute, "Cache-Control: max-age=60|Age: 45": 15 * time.Second,
		expires: time.Hour, expires + "|Cache-Control: max-age=0": 0, "Expires: 0": 0, "Cache-Control: max-age=soon": 0,
		"Cache-Control: no-cache|Cache-Control: max-age=60": 0, "Cache-Control: max-age=60, no-store": 0,
	} {
		h := http.Header{"Etag": {`"v"`}}
		for line := range strings.SplitSeq(headers, "|") {
			name, value, _ := strings.Cut(line, ": ")
			h.Add(name, value)
		}
		v, until := freshness(h, Validators{}, now)
		if until.IsZero() != (want == 0) || want != 0 && until.Sub(now) != want || (v.ETag == "") != strings.Contains(headers, "no-store") {
			t.Errorf("%s: %v, fresh until %v", headers, v, until)
		}
	}
}

func TestTrafficIsCountedAndMayAbort(t *testing.T) {
	spent, total := errors.New("budget spent"), 0
	s := serve(t, pages{"/doc": good(), "/huge": endless(turtleType, "", statement+"\n")})
	c := s.client(t, ignoreRobots, func(o *Options) {
		o.Traffic = func(n int) error {
			if total += n; total > 100_000 {
				return spent
			}
			return nil
		}
	})
	if doc := fetch(t, c, s.URL+"/doc"); doc.Bytes != int64(len(statement)) || total != len(statement) {
		t.Errorf("%d bytes, and %d of traffic", doc.Bytes, total)
	}
	if _, err := c.Fetch(t.Context(), s.URL+"/huge", Validators{}); !errors.Is(err, spent) {
		t.Errorf("got %v", err)
	}
}

func TestOriginsAreForgottenBeyondTheirBounds(t *testing.T) {
	all := newOrigins(1)
	large := &robotsFile{rules: robots.Parse("User-agent: *\nDisallow: /"+strings.Repeat("a", 1<<20), product)}
	for i := range 2 * maxOrigins {
		all.keep(all.of(&url.URL{Host: strconv.Itoa(i)}), &robotsFile{})
	}
	if n := all.recent.Len(); n != maxOrigins {
		t.Errorf("%d origins", n)
	}
	for i := range 100 {
		all.keep(all.of(&url.URL{Host: strconv.Itoa(i)}), large)
	}
	if n := all.recent.Len(); n != maxRobotsBytes/large.rules.Size() {
		t.Errorf("%d origins with large rules", n)
	}
}
