package login

import (
	"crypto/md5"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/icholy/digest"
)

// door serves a body back to a request that admit lets in, and lists the scheme that each request signed with.
type door struct {
	*httptest.Server
	seen []string
}

func newDoor(t *testing.T, start func(http.Handler) *httptest.Server, admit func(http.ResponseWriter, *http.Request) bool) *door {
	d := &door{}
	d.Server = start(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, _, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		d.seen = append(d.seen, scheme)
		if admit(w, r) {
			_, _ = io.Copy(w, r.Body)
		}
	}))
	t.Cleanup(d.Close)
	return d
}

func (d *door) client(l Login) *http.Client {
	u, _ := url.Parse(d.URL)
	return &http.Client{Transport: l.Transport(u, d.Client().Transport)}
}

func post(t *testing.T, c *http.Client, url string, want int) {
	t.Helper()
	res, err := c.Post(url+"/store?graph=a", "text/plain", strings.NewReader("body"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = res.Body.Close() }()
	if body, _ := io.ReadAll(res.Body); res.StatusCode != want || want == http.StatusOK && string(body) != "body" {
		t.Fatalf("got %d %q, want %d", res.StatusCode, body, want)
	}
}

func (d *door) saw(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(d.seen, want) {
		t.Errorf("signed with %q, want %q", d.seen, want)
	}
}

func basic(refusal int) func(http.ResponseWriter, *http.Request) bool {
	return func(w http.ResponseWriter, r *http.Request) bool {
		user, password, _ := r.BasicAuth()
		if user != "ann" || password != "p:w" {
			w.WriteHeader(refusal)
			return false
		}
		return true
	}
}

func TestBasicWaitsForARefusalUnlessThereIsTLS(t *testing.T) {
	for _, refusal := range []int{http.StatusUnauthorized, http.StatusForbidden} {
		d := newDoor(t, httptest.NewServer, basic(refusal))
		c := d.client(Login{"ann", "p:w"})
		post(t, c, d.URL, http.StatusOK)
		post(t, c, d.URL, http.StatusOK)
		d.saw(t, "", "Basic", "Basic")
	}
	d := newDoor(t, httptest.NewTLSServer, basic(http.StatusUnauthorized))
	post(t, d.client(Login{"ann", "p:w"}), d.URL, http.StatusOK)
	post(t, d.client(Login{"ann", "wrong"}), d.URL, http.StatusUnauthorized)
	d.saw(t, "Basic", "Basic")
}

func TestDigestKeepsItsNonceUntilItIsStale(t *testing.T) {
	hash := func(text string) string { return fmt.Sprintf("%x", md5.Sum([]byte(text))) }
	nonce, uses := "first", 0
	d := newDoor(t, httptest.NewServer, func(w http.ResponseWriter, r *http.Request) bool {
		if c, err := digest.ParseCredentials(r.Header.Get("Authorization")); err == nil && c.Nc == uses+1 && c.Response == hash(fmt.Sprintf(
			"%s:%s:%08x:%s:auth:%s", hash("ann:store:p:w"), nonce, c.Nc, c.Cnonce, hash("POST:/store?graph=a"))) {
			uses++
			return true
		}
		w.Header().Set("WWW-Authenticate", `Basic realm="store", Digest realm="store", qop="auth-int, auth", nonce="`+nonce+`"`)
		w.WriteHeader(http.StatusUnauthorized)
		return false
	})
	c := d.client(Login{"ann", "p:w"})
	post(t, c, d.URL, http.StatusOK)
	post(t, c, d.URL, http.StatusOK)
	nonce, uses = "second", 0
	post(t, c, d.URL, http.StatusOK)
	post(t, d.client(Login{"ann", "wrong"}), d.URL, http.StatusUnauthorized)
	d.saw(t, "", "Digest", "Digest", "Digest", "Digest", "", "Digest")
}

func TestATokenGoesToItsOwnServerOnly(t *testing.T) {
	own := newDoor(t, httptest.NewServer, func(_ http.ResponseWriter, r *http.Request) bool {
		return r.Header.Get("Authorization") == "Bearer secret"
	})
	other := newDoor(t, httptest.NewServer, basic(http.StatusUnauthorized))
	c := own.client(Login{Password: "secret"})
	post(t, c, own.URL, http.StatusOK)
	post(t, c, other.URL, http.StatusUnauthorized)
	other.saw(t, "")
}

func TestSplit(t *testing.T) {
	for raw, want := range map[string]Login{
		"https://example.org/sparql?a=b":           {},
		"https://ann:p%40w@example.org/sparql?a=b": {"ann", "p@w"},
		"https://:token@example.org/sparql?a=b":    {"", "token"},
	} {
		if shown, l, err := Split(raw); shown != "https://example.org/sparql?a=b" || l != want || err != nil {
			t.Errorf("%s: got %s, %v, %v", raw, shown, l, err)
		}
	}
	if _, _, err := Split("https://ann:sec/ret@example.org/"); err == nil || strings.Contains(err.Error(), "sec") {
		t.Errorf("got %v, want an error without the password", err)
	}
}
