package faults_test

import (
	"encoding/base64"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/test/e2e"
)

// busyMailServer turns every client away, so that attempts fail and leave their errors behind.
func busyMailServer(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_, _ = conn.Write([]byte("421 busy\r\n"))
			_ = conn.Close()
		}
	}()
	return listener.Addr().String()
}

func TestSecretsStayInTheirTable(t *testing.T) {
	t.Parallel()
	const token, proxyPassword, mailPassword = "token-7f3a91", "proxy-c41d02", "mail-9be655"
	basic := base64.StdEncoding.EncodeToString([]byte("user:" + proxyPassword))
	c := newScene(t, small)
	var used atomic.Bool
	c.site.intercept = func(_ http.ResponseWriter, r *http.Request) bool {
		if r.Header.Get("Authorization") == "Bearer "+token && r.Header.Get("Proxy-Authorization") == "Basic "+basic {
			used.Store(true)
		}
		return false
	}
	c.site.receive = func(*http.Request, delivery) int { return http.StatusServiceUnavailable }
	w := c.worker("--log-level", "debug")

	conn, err := nats.Connect(c.settings.NATSURL)
	must(t, err)
	defer conn.Close()
	var mu sync.Mutex
	var messages strings.Builder
	_, err = conn.Subscribe(">", func(message *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		messages.WriteString(message.Subject + string(message.Data))
	})
	must(t, err)
	must(t, conn.Flush())

	ran := c.With(t, "SWGET_DEBUG=1").Run(3, "run", small.person(0),
		route+`|sendEmail(?n, to="to@example.org")[SELECT ?n WHERE { ?ctx foaf:nick ?n }]`,
		"--id", "crawl", "--rate", "0", "--action-attempts", "2", "--report", "report.json",
		"--header", "h0.test=Authorization: Bearer "+token,
		"--proxy", strings.Replace(c.site.url, "//", "//user:"+proxyPassword+"@", 1),
		"--smtp", "smtp://user:"+mailPassword+"@"+busyMailServer(t), "--mail-from", "from@example.org")
	e2e.Equal(t, "the header and the proxy's password were sent", used.Load(), true)
	e2e.Equal(t, "failed mails", c.count("swget.actions WHERE action = 'sendEmail' AND status = 'failed'"), 1)

	places := map[string]string{
		"the command's output": ran.Stdout + ran.Stderr + c.Read("report.json") + c.Run(0, "status", "crawl").Stdout,
		"the metrics":          w.get(t, "/metrics"),
	}
	w.Signal(syscall.SIGTERM)
	places["the worker's log"] = w.Expect(0).Stderr
	for _, run := range c.histories(c.temporal(), "crawl") {
		binary, err := run.Marshal()
		must(t, err)
		places["Temporal's history"] += string(binary)
	}
	for _, view := range c.column("SELECT viewname::text FROM pg_views WHERE schemaname = 'swget'") {
		places["the views"] += strings.Join(c.column("SELECT v::text FROM swget."+view+" v"), "\n")
	}
	mu.Lock()
	defer mu.Unlock()
	places["NATS messages"] = messages.String()

	for place, text := range places {
		if text == "" {
			t.Errorf("nothing was captured of %s", place)
		}
		for _, secret := range []string{token, proxyPassword, basic, mailPassword, shared.postgres.config.Password, shared.nats.config.Token} {
			if strings.Contains(text, secret) {
				t.Errorf("%s is in %s", secret, place)
			}
		}
	}
}
