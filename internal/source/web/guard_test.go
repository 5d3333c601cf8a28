package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/route"
)

// No address here is ever dialled.
func TestPrivateRanges(t *testing.T) {
	for want, hosts := range map[bool]string{
		true: `127.0.0.1 127.9.9.9 10.1.2.3 172.16.0.1 172.31.255.255 192.168.0.1 169.254.1.1 100.64.0.1 0.0.0.0 0.1.2.3 224.0.0.1
			255.255.255.255 198.18.0.1 ::1 :: fe80::1%eth0 fd00::1 ff02::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:7f00:1::
			localhost LocalHost. a.localhost 127.1 2130706433 0x7f.0.0.1 0177.0.0.1 012.1 0`,
		false: `8.8.8.8 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:8.8.8.8 64:ff9b::808:808 134744072
			a.test localhost.a.test 10.a.test 1.2.3.4.5`,
	} {
		for host := range strings.FieldsSeq(hosts) {
			if isPrivateName(host) != want {
				t.Errorf("isPrivateName(%s) = %v", host, !want)
			}
		}
	}
}

func TestDataMayNotLeadToAnotherLoopbackServer(t *testing.T) {
	inner := serve(t, pages{"/doc": good()})
	byName := strings.Replace(inner.URL, "127.0.0.1", "localhost", 1)
	seed := serve(t, pages{"/id": redirect(302, inner.URL+"/doc"), "/robots.txt": redirect(302, inner.URL+"/robots.txt")})
	urls := []string{inner.URL + "/doc", byName + "/doc", seed.URL + "/id"}
	for _, c := range []*Client{seed.client(t), seed.client(t, ignoreRobots)} {
		for _, url := range urls {
			doc, _ := dereference(t, c, url)
			wantProblem(t, doc, Skipped, "private address", "--allow-private")
			if _, err := c.Open(t.Context(), url); failureOf(err) == nil || !failureOf(err).Skipped {
				t.Errorf("Open(%s): %v", url, err)
			}
		}
	}
	inner.wantAsked(t, "", 0)
	for _, url := range urls {
		doc, _ := dereference(t, seed.client(t, allowPrivate), url)
		wantTriples(t, doc, statement)
	}
}

func TestBehindAProxyLiteralAddressesAreChecked(t *testing.T) {
	proxy, seed, inner := serve(t, pages{"/doc": good()}), serve(t, nil), serve(t, nil)
	c := seed.client(t, proxy.asProxy)
	for _, url := range []string{inner.URL, proxy.URL, strings.Replace(inner.URL, "127.0.0.1", "localhost", 1)} {
		wantProblem(t, fetch(t, c, url+"/doc"), Skipped, "private address", "")
	}
	proxy.wantAsked(t, "", 0)
	wantTriples(t, fetch(t, c, "http://a.test/doc"), statement)
	wantTriples(t, fetch(t, c, seed.URL+"/doc"), statement)
	seed.wantAsked(t, "", 0)
}

func TestProxyComesFromTheFlagThenTheCapturedEnvironmentThenOurOwn(t *testing.T) {
	t.Setenv("HTTP_PROXY", "http://own.test")
	t.Setenv("http_proxy", "http://own.test")
	t.Setenv("NO_PROXY", "exempt.test")
	captured := route.Secrets{HTTPProxy: "http://plain.test", HTTPSProxy: "http://secure.test", NoProxy: "near.test"}
	flag := captured
	flag.Proxy = "flag.test:3128"
	for _, c := range []struct {
		secrets   route.Secrets
		url, want string
	}{
		{flag, "http://near.test", "flag.test:3128"}, {flag, "http://localhost", "flag.test:3128"},
		{captured, "http://a.test", "plain.test"}, {captured, "https://a.test", "secure.test"}, {captured, "http://www.near.test", ""},
		{route.Secrets{}, "http://a.test", "own.test"}, {route.Secrets{}, "http://exempt.test", ""},
	} {
		choose, err := chooseProxy(c.secrets)
		if err != nil {
			t.Fatal(err)
		}
		u, _ := wireURL(c.url)
		if got, err := choose(u); err != nil || (got == nil) != (c.want == "") || got != nil && got.Host != c.want {
			t.Errorf("%s with %+v goes through %v, %v", c.url, c.secrets, got, err)
		}
	}
}

func TestProxyGetsItsCredentialsAndErrorsDoNot(t *testing.T) {
	proxy := serve(t, pages{"*": answer(407, "")})
	c := proxy.client(t, func(o *Options) { o.Secrets.Proxy = "http://me:secret@" + HostOf(proxy.URL) })
	doc := fetch(t, c, "https://a.test/doc")
	wantProblem(t, doc, Failed, "proxy", "407")
	if r := proxy.asked("")[0]; r.Method != http.MethodConnect || r.Header.Get("Proxy-Authorization") == "" || strings.Contains(doc.Error, "secret") {
		t.Errorf("%s %v: %s", r.Method, r.Header, doc.Error)
	}
}

func TestBadSettingsAreRefusedWithoutShowingThem(t *testing.T) {
	for flag, o := range map[string]Options{
		"--proxy":      {Secrets: route.Secrets{Proxy: "ftp://me:secret@a.test"}},
		"--header":     {Secrets: route.Secrets{Headers: []route.Header{{Host: "a.test", Name: "Key", Value: "secret\nX: y"}}}},
		"--user-agent": {Network: route.Network{UserAgent: "a\r\nb"}},
	} {
		if _, err := New(o); err == nil || !strings.Contains(err.Error(), flag) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", flag, err)
		}
	}
}

func TestHeaderGoesToItsOwnHostOnly(t *testing.T) {
	s := serve(t, pages{
		"a.test/id": redirect(302, "http://sub.a.test/id"), "sub.a.test/id": redirect(302, "http://a.test:81/id"),
		"a.test:81/id": redirect(303, "http://b.test/doc"), "/doc": good(),
	})
	c := s.client(t, s.asProxy, func(o *Options) {
		o.Secrets.Headers = []route.Header{{Host: "a.test", Name: "x-key", Value: "any"}, {Host: "a.test:80", Name: "X-Key", Value: "80"}}
	})
	doc, _ := dereference(t, c, "http://a.test/id")
	wantTriples(t, doc, statement)
	want := map[string]string{"a.test": "any 80", "a.test:81": "any"}
	for _, r := range s.asked("") {
		if got := strings.Join(r.Header["X-Key"], " "); got != want[r.Host] {
			t.Errorf("%s got X-Key %q", r.URL, got)
		}
	}
}

func TestActionClientIsGuardedUnlessTrustedAndFollowsNoRedirect(t *testing.T) {
	seed, hook := serve(t, nil), serve(t, pages{"/hook": redirect(307, "/elsewhere")})
	c := seed.client(t, seed.asReplay, func(o *Options) {
		o.Secrets.Headers = []route.Header{{Host: HostOf(hook.URL), Name: "X-Key", Value: "k"}}
	})
	res, err := c.HTTP(true).Post(hook.URL+"/hook", "text/plain", strings.NewReader("x"))
	if err != nil || res.Body.Close() != nil || res.StatusCode != http.StatusTemporaryRedirect {
		t.Fatalf("%v, %v", res, err)
	}
	// The connection that is now idle must not serve an untrusted URL.
	if _, err := c.HTTP(false).Post(hook.URL+"/hook", "text/plain", strings.NewReader("x")); failureOf(err) == nil || !failureOf(err).Skipped {
		t.Errorf("untrusted: %v", err)
	}
	hook.wantAsked(t, "", 1)
	if h := hook.asked("")[0].Header; h.Get("X-Key") != "k" || h.Get("User-Agent") != "swget/1.2.3" {
		t.Errorf("sent %v", h)
	}
}
