package web

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/route"
)

// tokenSite hands out numbered tokens, and serves any other path to the holder of the last one.
func tokenSite(t *testing.T, elsewhere string) (*site, *atomic.Int32) {
	var issued atomic.Int32
	return serve(t, pages{
		"/token": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			if id, secret, _ := r.BasicAuth(); id != "me" || secret != "hunter2" || r.FormValue("grant_type") != "client_credentials" {
				w.WriteHeader(http.StatusUnauthorized)
				_, _ = fmt.Fprintf(w, `{"error": "invalid_client", "error_description": "not %s"}`, secret+r.FormValue("client_secret"))
				return
			}
			_, _ = fmt.Fprintf(w, `{"access_token": "t%d", "token_type": "bearer", "expires_in": 3600}`, issued.Add(1))
		},
		"/away": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, elsewhere, http.StatusFound) },
		"*": func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Authorization") != fmt.Sprint("Bearer t", issued.Load()) {
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
			_, _ = io.WriteString(w, statement)
		},
	}), &issued
}

func withOAuth(s *site, secret string) func(*Options) {
	return func(o *Options) {
		o.AllowPrivate = true
		o.Secrets.OAuth = []route.OAuth{{Host: strings.TrimPrefix(s.URL, "http://"), TokenURL: s.URL + "/token", ClientID: "me", ClientSecret: secret}}
	}
}

func TestATokenIsSharedRenewedAndKeptToItsHost(t *testing.T) {
	other := serve(t, pages{"/doc": func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, statement) }})
	s, issued := tokenSite(t, other.URL+"/doc")
	c := s.client(t, withOAuth(s, "hunter2"))
	read := func(path string, requests, tokens int) {
		t.Helper()
		if doc, _, err := c.Dereference(t.Context(), s.URL+path); err != nil || doc.Outcome != OK {
			t.Fatalf("%s: %v %s", path, err, doc.Error)
		}
		s.wantAsked(t, path, requests)
		s.wantAsked(t, "/token", tokens)
	}
	read("/a", 1, 1)
	read("/b", 1, 1)

	b := c.network.bearers[0]
	if left := time.Until(b.renewAt); left > 59*time.Minute || left < 50*time.Minute {
		t.Errorf("a token for an hour is renewed in %v", left)
	}
	b.renewAt = time.Now().Add(-time.Second)
	read("/due", 1, 2)

	issued.Add(1)
	read("/withdrawn", 2, 3)

	read("/away", 1, 3)
	if got := other.asked("/doc")[0].Header.Get("Authorization"); got != "" {
		t.Errorf("another host was sent %q", got)
	}

	b.secure.Store(true)
	doc, _, _ := c.Dereference(t.Context(), s.URL+"/plain")
	if got := s.asked("/plain")[0].Header.Get("Authorization"); got != "" || !strings.Contains(doc.Error, "without TLS") {
		t.Errorf("after TLS, a plain request had %q and gave %q", got, doc.Error)
	}
}

func TestWrongClientCredentialsAreNamedAndNotShown(t *testing.T) {
	s, _ := tokenSite(t, "")
	c := s.client(t, withOAuth(s, "letmein"))
	for _, path := range []string{"/a", "/b", "/c"} {
		doc, _, err := c.Dereference(t.Context(), s.URL+path)
		if err != nil || doc.Outcome != Failed || !strings.Contains(doc.Error, "SWGET_OAUTH_CLIENT_SECRET") || strings.Contains(doc.Error, "letmein") {
			t.Errorf("%s gave %v, %s: %s", path, err, doc.Outcome, doc.Error)
		}
	}
	// Once with the secret in a header, and once in the form.
	s.wantAsked(t, "/token", 2)
}
