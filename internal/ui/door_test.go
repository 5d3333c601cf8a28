package ui

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
)

const token = "0123456789abcdef-token"

// handler has no cluster, so it answers only what needs none. Nothing listens.
func handler(t *testing.T, door Door) http.Handler {
	t.Helper()
	h, err := New(nil, Config{Door: door, Home: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// ask takes headers as "Name: value".
func ask(h http.Handler, method, url, body string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, url, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		r.Header.Set(name, value)
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func TestOnlyLoopbackGoesWithoutToken(t *testing.T) {
	for listen, free := range map[string]bool{
		"127.0.0.1:7480": true, "127.8.0.1:0": true, "[::1]:7480": true, "localhost:7480": true, "[::ffff:127.0.0.1]:1": true,
		":7480": false, "0.0.0.0:7480": false, "[::]:7480": false, "192.0.2.7:7480": false, "10.0.0.1:80": false,
		"swget.example:7480": false, "localhost.example:7480": false, "127.0.0.1.example:7480": false, "": false,
	} {
		if _, err := New(nil, Config{Door: Door{Listen: listen}}); (err == nil) != free {
			t.Errorf("%q with no token: %v", listen, err)
		}
		if err := (Door{Listen: listen, Token: token}).Check(); err != nil {
			t.Errorf("%q with a token: %v", listen, err)
		}
	}
	for _, door := range []Door{{Listen: ":1", Token: "hunter2"}, {Listen: "127.0.0.1:1", Hosts: []string{"swget.example"}}} {
		if err := door.Check(); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: %v", door, err)
		}
	}
}

func TestForeignHostsAreRefused(t *testing.T) {
	local := handler(t, Door{Listen: "127.0.0.1:7480"})
	open := handler(t, Door{Listen: "box.example:7480", Token: token, Hosts: []string{"Swget.example"}})
	for host, want := range map[string][2]int{
		"127.0.0.1:7480": {200, 200}, "localhost:9000": {200, 200}, "[::1]:7480": {200, 200}, "LOCALHOST": {200, 200},
		"192.0.2.7:7480": {403, 200}, "box.example:7480": {403, 200}, "swget.example": {403, 200},
		"other.example:7480": {403, 403}, "localhost.other.example": {403, 403}, "127.0.0.1.other.example": {403, 403},
	} {
		for i, h := range []http.Handler{local, open} {
			for _, path := range []string{"/", "/api/prefixes"} {
				if got := ask(h, "GET", "http://"+host+path, "", "Authorization: Bearer "+token).Code; got != want[i] {
					t.Errorf("door %d, %s%s: %d, want %d", i, host, path, got, want[i])
				}
			}
		}
	}
}

func TestOtherOriginsAreRefused(t *testing.T) {
	h := handler(t, Door{Listen: "127.0.0.1:7480"})
	for _, c := range []struct {
		method, path, header string
		want                 int
	}{
		{"POST", "/api/check", "Accept: */*", 200},
		{"POST", "/api/check", "Origin: http://localhost:7480", 200},
		{"POST", "/api/check", "Sec-Fetch-Site: same-origin", 200},
		{"POST", "/api/check", "Origin: http://other.example", 403},
		{"POST", "/api/check", "Origin: http://localhost:8000", 403},
		{"POST", "/api/check", "Origin: null", 403},
		{"POST", "/api/navigations/x/cancel", "Sec-Fetch-Site: same-site", 403},
		{"DELETE", "/api/schedules/x", "Origin: http://other.example", 403},
		{"GET", "/api/navigations/x/export", "Sec-Fetch-Site: cross-site", 403},
		{"GET", "/", "Sec-Fetch-Site: cross-site", 200},
		{"POST", "/api/check", "Content-Type: text/plain", 415},
		{"GET", "/api/navigations/x/cancel", "Accept: */*", 404},
	} {
		if got := ask(h, c.method, "http://localhost:7480"+c.path, "{}", c.header).Code; got != c.want {
			t.Errorf("%s %s with %s: %d, want %d", c.method, c.path, c.header, got, c.want)
		}
	}
}

func TestTokenAndCookie(t *testing.T) {
	const base = "http://192.0.2.7:7480"
	h := handler(t, Door{Listen: ":7480", Token: token})
	if refused := ask(h, "POST", base+"/api/session", "", "Authorization: Bearer wrong"); refused.Code != 401 || len(refused.Result().Cookies()) > 0 {
		t.Fatalf("a wrong token: %d, %v", refused.Code, refused.Header())
	}
	cookie := ask(h, "POST", base+"/api/session", "", "Authorization: Bearer "+token, "X-Forwarded-Proto: https").Result().Cookies()[0]
	if !cookie.HttpOnly || !cookie.Secure || cookie.SameSite != http.SameSiteStrictMode || strings.Contains(cookie.Value, token) {
		t.Errorf("the cookie is %v", cookie)
	}
	for header, want := range map[string]int{
		"Authorization: Bearer " + token: 200, "Cookie: swget_session=" + cookie.Value: 200,
		"Accept: */*": 401, "Authorization: Bearer ": 401, "Authorization: Bearer " + token[1:]: 401,
		"Authorization: Bearer " + token + "x": 401, "Cookie: swget_session=": 401, "Cookie: swget_session=" + token: 401,
	} {
		if got := ask(h, "GET", base+"/api/prefixes?token="+token, "", header).Code; got != want {
			t.Errorf("%s: %d, want %d", header, got, want)
		}
	}
	for _, path := range []string{"//api/prefixes", "/x/../api/prefixes", "/%61pi/prefixes", "/api%2fprefixes"} {
		if got := ask(h, "GET", base+path, ""); got.Code == 200 {
			t.Errorf("%s goes round the door", path)
		}
	}
	other := handler(t, Door{Listen: ":7480", Token: token})
	if got := ask(other, "GET", base+"/api/prefixes", "", "Cookie: swget_session="+cookie.Value).Code; got != 401 {
		t.Errorf("another process's cookie: %d", got)
	}
}

func TestAssetsAreServedUnderAStrictPolicy(t *testing.T) {
	h := handler(t, Door{Listen: "127.0.0.1:0"})
	forbidden := regexp.MustCompile(`innerHTML|insertAdjacentHTML|<style|style="|<script>|(src|href)="(https?:)?//|from 'https?:|@import|url\(['"]?http`)
	err := fs.WalkDir(assets, "assets", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		url := "http://localhost" + strings.TrimSuffix(strings.TrimPrefix(name, "assets"), "index.html")
		got := ask(h, "GET", url, "")
		policy := got.Header().Get("Content-Security-Policy")
		if got.Code != 200 || got.Header().Get("Content-Type")[0] == ';' || !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: %d, %v", name, got.Code, got.Header())
		}
		if found := forbidden.FindString(got.Body.String()); found != "" {
			t.Errorf("%s has %s", name, found)
		}
		if again := ask(h, "GET", url, "", "If-None-Match: "+got.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s, unchanged: %d", name, again.Code)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
