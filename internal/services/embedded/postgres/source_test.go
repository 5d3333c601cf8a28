package postgres

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

// standIn makes a directory whose postgres only tells its version.
func standIn(t *testing.T, version string) string {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "postgres"), []byte("#!/bin/sh\necho 'postgres (PostgreSQL) "+version+"'\n"), 0o755))
	must(t, os.WriteFile(filepath.Join(dir, "initdb"), nil, 0o755))
	return dir
}

func TestProgramsMustSuitTheData(t *testing.T) {
	v13, v15, v18 := standIn(t, "13.9"), standIn(t, "15.18 (Debian 15.18-0+deb12u1)"), standIn(t, "18beta1")
	linked := t.TempDir()
	must(t, os.Symlink(filepath.Join(v18, "postgres"), filepath.Join(linked, "postgres")))
	all := Source{Search: []string{t.TempDir(), v13, linked, v15}}
	for _, c := range []struct {
		source     Source
		major      int
		want, fail string
	}{
		{source: all, want: v18},
		{source: all, major: 15, want: v15},
		{source: all, major: 16, fail: "no Postgres 16 (the version that made the data"},
		{source: Source{Search: []string{v13}}, fail: "no Postgres 14 or later was found: install it"},
		{source: Source{Bin: v15, Search: all.Search}, want: v15},
		{source: Source{Bin: v13, Search: all.Search}, fail: "set SWGET_POSTGRES_BIN"},
	} {
		got, err := c.source.programs(t.Context(), c.major, t.TempDir(), nil)
		if got != c.want || c.fail != "" && (!errors.Is(err, ErrMissing) || !strings.Contains(err.Error(), c.fail)) {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestDownloadSetting(t *testing.T) {
	for setting, want := range map[string]string{"": "https://", "off": "", "http://127.0.0.1:1/m": "http://127.0.0.1:1/m"} {
		t.Setenv("SWGET_POSTGRES_DOWNLOAD", setting)
		if got := SourceFromEnv().Mirror; !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%q gives the mirror %q", setting, got)
		}
	}
}

// mirror serves a jar around testdata/stand-in.txz, which holds two shell scripts and a link.
func mirror(t *testing.T) (url string, b build, requests *atomic.Int32) {
	inner, err := os.ReadFile("testdata/stand-in.txz")
	must(t, err)
	var jar bytes.Buffer
	archive := zip.NewWriter(&jar)
	file, err := archive.Create("postgres-linux-x86_64.txz")
	must(t, err)
	_, err = file.Write(inner)
	must(t, errors.Join(err, archive.Close()))

	b = build{platform: pinnedBuild().platform, sha256: fmt.Sprintf("%x", sha256.Sum256(jar.Bytes()))}
	path := fmt.Sprintf("/m/io/zonky/test/postgres/embedded-postgres-binaries-%[1]s/17.5.0/embedded-postgres-binaries-%[1]s-17.5.0.jar", b.platform)
	requests = new(atomic.Int32)
	routes := http.NewServeMux()
	routes.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		_, _ = w.Write(jar.Bytes())
	})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	return server.URL + "/m", b, requests
}

func TestDownloadIsUnpackedAndKept(t *testing.T) {
	url, b, requests := mirror(t)
	downloads := filepath.Join(t.TempDir(), "downloads")
	must(t, b.install(t.Context(), url, downloads, func(string) {}))

	bin, err := Source{Mirror: url}.programs(t.Context(), pinnedMajor, downloads, nil)
	if err != nil || requests.Load() != 1 {
		t.Fatalf("%v after %d requests", err, requests.Load())
	}
	if text, err := os.ReadFile(filepath.Join(bin, "../lib/libpq.so.5")); string(text) != "library\n" {
		t.Errorf("the link leads to %q, %v", text, err)
	}
	for _, path := range []string{downloads, filepath.Dir(bin), bin, filepath.Join(bin, "postgres")} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o755 {
			t.Errorf("another account cannot use %s: %v, %v", path, info.Mode(), err)
		}
	}
}

func TestFailedDownloadLeavesNothing(t *testing.T) {
	if pinnedBuild().sha256 == "" {
		t.Skip("there is no download for this platform")
	}
	url, _, _ := mirror(t)
	closed := httptest.NewServer(nil)
	closed.Close()
	for mirror, want := range map[string]string{
		url:             "wrong checksum", // the stand-in is not the pinned build
		url + "/absent": "404",
		"on":            "neither an http(s) URL nor off",
		strings.Replace(closed.URL, "//", "//me:secret@", 1): "connection refused",
	} {
		downloads := t.TempDir()
		_, err := Source{Mirror: mirror}.programs(t.Context(), 0, downloads, func(string) {})
		if !errors.Is(err, ErrMissing) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("want %q, got %v", want, err)
		}
		if left, _ := os.ReadDir(downloads); len(left) > 0 {
			t.Errorf("%s left %v", want, left)
		}
	}
}
