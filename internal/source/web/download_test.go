package web

import (
	"io"
	"strings"
	"testing"
)

func TestOpenGivesTheRawBodyAndFreesTheGate(t *testing.T) {
	packed := compress(t, "gzip", "picture")
	s := serve(t, pages{
		"/id":   redirect(302, "/file"),
		"/file": page("application/gzip", packed, "Content-Disposition", `attachment; filename="a b.gz"`),
	})
	c := s.client(t, func(o *Options) { o.PerHost = 1 })
	for _, n := range []int64{0, 1000} {
		d, err := c.Open(t.Context(), s.URL+"/id")
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(io.LimitReader(d, n))
		if err != nil || d.Close() != nil || n > 0 && string(body) != packed || d.URL != s.URL+"/file" || d.Filename != "a b.gz" {
			t.Errorf("%+v: %q, %v", d, body, err)
		}
	}
}

func TestOpenTellsWhetherARetryMayHelp(t *testing.T) {
	s := serve(t, pages{
		"/robots.txt": page("text/plain", "User-agent: *\nDisallow: /secret"), "/busy": answer(503, ""),
		"/large": page("", strings.Repeat("x", 1001)), "/endless": endless("", "", "x"),
		"/cut": raw("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nshort"),
	})
	c := s.client(t, func(o *Options) { o.MaxDocSize, o.PerHost = 1000, 1 })
	for path, want := range map[string]Failure{
		"/secret": {Cause: "robots.txt"}, "/busy": {Cause: "HTTP 503", Temporary: true}, "/missing": {Cause: "HTTP 404"},
		"/large": {Cause: "too large"}, "/endless": {Cause: "too large"}, "/cut": {Cause: "broken off", Temporary: true},
	} {
		d, err := c.Open(t.Context(), s.URL+path)
		if err == nil {
			_, err = io.Copy(io.Discard, d)
			_ = d.Close()
		}
		if f := failureOf(err); f == nil || f.Cause != want.Cause || f.Temporary != want.Temporary {
			t.Errorf("%s: %#v", path, err)
		}
	}
}
