package dataset

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// dumpServer serves one file, and breaks off each answer after so many bytes.
type dumpServer struct {
	sync.Mutex
	content, etag string
	// breaks has the length of each coming answer. Those after it are whole.
	breaks             []int
	ignoresRange, hang bool
	sent               int
}

type breaking struct {
	http.ResponseWriter
	server  *dumpServer
	left    int
	request *http.Request
}

func (b *breaking) Write(p []byte) (int, error) {
	n, err := b.ResponseWriter.Write(p[:min(len(p), b.left)])
	if b.server.sent, b.left = b.server.sent+n, b.left-n; n < len(p) {
		b.ResponseWriter.(http.Flusher).Flush()
		if b.server.hang {
			<-b.request.Context().Done()
		}
		panic(http.ErrAbortHandler)
	}
	return n, err
}

func (s *dumpServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.Lock()
	defer s.Unlock()
	out := &breaking{w, s, len(s.content), r}
	if len(s.breaks) > 0 {
		out.left, s.breaks = s.breaks[0], s.breaks[1:]
	}
	if s.ignoresRange {
		r.Header.Del("Range")
	}
	if s.etag != "" {
		w.Header().Set("ETag", s.etag)
	}
	http.ServeContent(out, r, "", time.Time{}, strings.NewReader(s.content))
}

// change edits the server, and returns the bytes that it has sent since the last call.
func (s *dumpServer) change(edit func()) (sent int) {
	s.Lock()
	defer s.Unlock()
	edit()
	sent, s.sent = s.sent, 0
	return sent
}

func numbered(word string) string {
	var lines strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&lines, line, fmt.Sprint(word, i))
	}
	return lines.String()
}

func downloading(t *testing.T, s *dumpServer, silence time.Duration) (download func() (File, error), l Loader) {
	server, l := httptest.NewServer(s), newLoader(t)
	t.Cleanup(server.Close)
	network := route.Network{IgnoreRobots: true, MaxDocSize: 1000, TimeoutDer: silence}
	client := must(web.New(web.Options{Network: network, Trusted: []string{server.URL}}))
	t.Cleanup(client.Close)
	return func() (File, error) { return l.Download(t.Context(), client, server.URL+"/dump.nt?v=1") }, l
}

func TestABrokenDownloadGoesOn(t *testing.T) {
	content := numbered("old")
	for name, s := range map[string]*dumpServer{
		"with an ETag":    {etag: `"1"`},
		"without":         {},
		"after a silence": {hang: true},
	} {
		s.content, s.breaks = content, []int{40_000, 30_000, 0}
		silence := time.Minute
		if s.hang {
			silence, s.breaks = 2*time.Second, []int{66_000}
		}
		download, l := downloading(t, s, silence)
		f, err := download()
		if !s.hang && web.FaultOf(err) == nil {
			t.Fatalf("%s: a try that brought nothing gave %v", name, err)
		} else if err != nil {
			f = must(download())
		}
		if sent := s.change(func() {}); string(must(os.ReadFile(f.Path))) != content || sent > len(content)+3*overlap {
			t.Errorf("%s: %d bytes were sent for %d", name, sent, len(content))
		}
		x := must(l.Index(t.Context(), f.Name, []File{f}))
		if x.Quads() != 2000 || x.Close() != nil {
			t.Errorf("%s: got %d triples", name, x.Quads())
		}
	}
}

func TestTwoVersionsAreNeverSpliced(t *testing.T) {
	for name, s := range map[string]*dumpServer{"with an ETag": {etag: `"1"`}, "without": {}, "without ranges": {ignoresRange: true}} {
		for _, newer := range []string{numbered("new"), numbered("longer"), three} {
			s.change(func() { s.content, s.breaks = numbered("old"), []int{40_000, 0} })
			download, _ := downloading(t, s, time.Minute)
			if _, err := download(); err == nil {
				t.Fatalf("%s: part of the file passed for all", name)
			}
			s.change(func() { s.content, s.etag = newer, strings.Replace(s.etag, "1", "11", 1) })
			if got := string(must(os.ReadFile(must(download()).Path))); got != newer {
				t.Errorf("%s: got %d bytes, which are not the new version", name, len(got))
			}
		}
	}
}

func TestAWholeDownloadIsRevalidated(t *testing.T) {
	s := &dumpServer{content: three, etag: `"1"`}
	download, _ := downloading(t, s, time.Minute)
	first := must(download())
	s.change(func() {})
	again := must(download())
	if sent := s.change(func() { s.content, s.etag = numbered("new"), `"2"` }); sent > 0 || again.Digest != first.Digest {
		t.Errorf("%d bytes were sent again", sent)
	}
	newer := must(download())
	if _, err := os.Stat(first.Path); err == nil || slices.Contains([]string{"", first.Digest}, newer.Digest) {
		t.Errorf("after a change: the digest is %q, and the old file: %v", newer.Digest, err)
	}
}
