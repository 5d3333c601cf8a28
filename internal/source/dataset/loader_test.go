package dataset

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/dataset/index"
	"github.com/nautilod/swget/internal/test/shareddata"
)

const (
	line  = "<http://a.test/x> <http://a.test/p> %q .\n"
	three = "<http://a.test/x> <http://a.test/p> \"one\" .\n<http://a.test/x> <http://a.test/p> \"two\" .\n" +
		"<http://a.test/x> <http://a.test/p> \"three\" .\n"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// write makes files from names and contents, and returns the path of the first.
func write(dir string, files ...string) string {
	for file := range slices.Chunk(files, 2) {
		path := filepath.Join(dir, file[0])
		must(0, os.MkdirAll(filepath.Dir(path), 0o700))
		must(0, os.WriteFile(path, []byte(file[1]), 0o600))
	}
	return filepath.Join(dir, files[0])
}

func packed[W io.Closer](writer func(io.Writer) W, fill func(W)) string {
	var out bytes.Buffer
	w := writer(&out)
	fill(w)
	must(0, w.Close())
	return out.String()
}

func gzipped(text string) string {
	return packed(gzip.NewWriter, func(w *gzip.Writer) { must(io.WriteString(w, text)) })
}

func zstded(text string) string {
	return string(must(zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))).EncodeAll([]byte(text), nil))
}

func zipped(files ...string) string {
	return packed(zip.NewWriter, func(w *zip.Writer) {
		for file := range slices.Chunk(files, 2) {
			must(io.WriteString(must(w.Create(file[0])), file[1]))
		}
	})
}

func tarred(files ...string) string {
	return packed(tar.NewWriter, func(w *tar.Writer) {
		for file := range slices.Chunk(files, 2) {
			must(0, w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))
			must(io.WriteString(w, file[1]))
		}
	})
}

func newLoader(t *testing.T) Loader {
	return Loader{Cache: index.Cache{Dir: t.TempDir()}, MaxDocSize: 1 << 20}
}

func load(t *testing.T, l Loader, path string) (*index.Index, error) {
	files, err := l.Files(t.Context(), path)
	if err != nil {
		return nil, err
	}
	x, err := l.Index(t.Context(), path, files)
	if err == nil {
		t.Cleanup(func() { _ = x.Close() })
	}
	return x, err
}

// values returns the objects of http://a.test/x.
func values(x *index.Index) (values []string) {
	must(0, x.Outgoing(rdf.IRI("http://a.test/x"), func(q rdf.Quad) error {
		values = append(values, q.Object.Value)
		return nil
	}))
	return values
}

func archives() map[string]string {
	one, rest := three[:strings.IndexByte(three, '\n')+1], three[strings.IndexByte(three, '\n')+1:]
	return map[string]string{
		"a.nt.gz":  gzipped(three),
		"a.nt.zst": zstded(three),
		"a.nt.xz":  string(must(os.ReadFile("testdata/three.nt.xz"))),
		"a.nt.bz2": string(must(os.ReadFile("testdata/three.nt.bz2"))),
		"a.zip":    zipped("a/1.nt", one, "README.md", "@prefix : <urn:> .", "a/2.nt.gz", gzipped(rest)),
		"a.tgz":    gzipped(tarred("1.nt", one, "LICENSE", "Do as you like.", "2.zip", zipped("2", rest))),
	}
}

func TestEverySyntaxAndPacking(t *testing.T) {
	files := archives()
	for name, content := range map[string]string{
		"a.nt":          three,
		"unpacked.gz":   three,
		"no-extension":  gzipped(zstded(three)),
		"members.nt.gz": gzipped(three[:50]) + gzipped(three[50:]) + "\n\x00\x00",
		"a.tar":         tarred("a.nt", three, "._a.nt", "\x00\x05"),
		"utf16.nt":      must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(three)),
		"a.nq":          strings.ReplaceAll(three, " .", " <urn:g> ."),
		"a.trig":        `@prefix : <http://a.test/> . :x :p "one" . :g { :x :p "two", "three" }`,
		"a.jsonld.gz":   gzipped(`{"@id": "http://a.test/x", "http://a.test/p": ["one", "two", "three"]}`),
		"a.html": `<html><body about="http://a.test/x"><i property="http://a.test/p">one</i>
			<i property="http://a.test/p">two</i><i property="http://a.test/p">three</i>`,
		"a.rdf.gz": gzipped(`<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://a.test/">
			<r:Description r:about="http://a.test/x"><p>one</p><p>two</p><p>three</p></r:Description></r:RDF>`),
	} {
		files[name] = content
	}
	for name, content := range files {
		x, err := load(t, newLoader(t), write(t.TempDir(), name, content))
		if err != nil || !slices.Equal(values(x), []string{"one", "two", "three"}) || x.Quads() != 3 {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestACutOrCorruptArchiveIsNeverAShortDataset(t *testing.T) {
	files, dir := archives(), t.TempDir()
	files["a.tar"] = tarred("1.nt", three[:44], "2.nt", three[44:])
	for name, whole := range files {
		l := Loader{MaxDocSize: 1 << 20}
		for i := 0; i < len(whole); i += 3 + len(whole)/1024*29 {
			// In a directory, where a file that is not RDF would only be left out.
			folder := filepath.Dir(write(filepath.Join(dir, name), name, whole[:i], "other.nt", "<urn:s> <urn:p> <urn:o> ."))
			if _, err := load(t, l, folder); err == nil || !strings.Contains(err.Error(), name) {
				t.Fatalf("%s cut after %d of %d bytes: got %v", name, i, len(whole), err)
			}
			// Neither a tar file's content nor a name in a zip file has a checksum.
			if name == "a.tar" || name == "a.zip" && i > strings.Index(whole, "PK\x01\x02") {
				continue
			}
			write(folder, name, whole[:i]+string([]byte{whole[i] ^ 0x04})+whole[i+1:])
			if x, err := load(t, l, folder); err == nil && !slices.Equal(values(x), []string{"one", "two", "three"}) {
				t.Fatalf("%s with byte %d changed: got %q", name, i, values(x))
			}
		}
	}
	second := "\x00" + gzipped(three)[1:]
	if _, err := load(t, newLoader(t), write(dir, "two.nt.gz", gzipped(three)+second)); err == nil {
		t.Error("a second gzip member with a damaged header was passed over")
	}
}

func TestABadLineCostsThatLine(t *testing.T) {
	l := newLoader(t)
	path := write(t.TempDir(), "a.nt", fmt.Sprintf(line+"<http://a.test/x> oops .\n"+line, "one", "two"))
	for range 2 {
		x := must(load(t, l, path))
		if warnings := NoteOf(x).Warnings; x.Quads() != 2 || len(warnings) != 1 || !strings.Contains(warnings[0], "a.nt: line 2") {
			t.Errorf("got %q and %q", values(x), warnings)
		}
	}
	l.Strict = true
	if _, err := load(t, l, path); err == nil || !strings.Contains(err.Error(), "a.nt: line 2") {
		t.Errorf("strict: got %v", err)
	}
}

func TestWhatALineLeavesOpenDoesNotSwallowTheNext(t *testing.T) {
	for _, bad := range []string{
		`<urn:s> <urn:p> """quoted" text" .`, "<urn:s> <urn:p> ''' .", `<urn:s> <urn:p> "open .`, "<urn:s> <urn:p> {",
		"<urn:s> <urn:p> (", "<urn:s> <urn:p> [", "<urn:s> <urn:p>", "<urn:s> <urn:p", "<urn:s>", "<urn:s> <urn:p> <urn:o> ;",
	} {
		text := three + bad + "\n" + three + bad + "\n" + three + "<urn:s> <urn:p> } .\n"
		if got := values(must(load(t, newLoader(t), write(t.TempDir(), "a.nt", text)))); len(got) != 9 {
			t.Errorf("%s: got %q", bad, got)
		}
	}
}

func TestOnlyWhatIsHeldInMemoryHasALimit(t *testing.T) {
	l, long := newLoader(t), strings.Repeat("x", 2<<20)
	must(load(t, l, write(t.TempDir(), "a.nt", fmt.Sprintf(line, long))))
	_, err := load(t, l, write(t.TempDir(), "a.jsonld", `{"@id": "urn:x", "urn:p": "`+long+`"}`))
	if err == nil || !strings.Contains(err.Error(), "--max-doc-size") {
		t.Errorf("got %v", err)
	}
}

func TestDirectory(t *testing.T) {
	const blank = "<http://a.test/x> <http://a.test/p> _:b, [] ."
	dir := filepath.Dir(write(t.TempDir(), "a.ttl", blank, "below/b.ttl", blank, ".git/c.ttl", three,
		"README.md", three, "package.json", `{"name": "x"}`))
	must(0, os.Symlink(dir, filepath.Join(dir, "below", "loop")))
	x := must(load(t, newLoader(t), dir))
	if labels := values(x); len(slices.Compact(slices.Sorted(slices.Values(labels)))) != 4 || x.Quads() != 4 {
		t.Errorf("got %q, want two blank nodes for each file", labels)
	}
	if again := must(load(t, newLoader(t), dir)); !slices.Equal(values(again), values(x)) {
		t.Errorf("another build has other labels: %q and %q", values(x), values(again))
	}
	if got := strings.Join(NoteOf(x).Warnings, "\n"); !strings.Contains(got, "README.md") || !strings.Contains(got, "package.json") {
		t.Errorf("warnings: %s", got)
	}
	for want, path := range map[string]string{
		"no RDF file":  t.TempDir(),
		"no such file": filepath.Join(dir, "missing.ttl"),
		"not RDF":      filepath.Join(dir, "package.json"),
		"broken.ttl":   filepath.Dir(write(t.TempDir(), "good.nt", three, "broken.ttl", "404 Not Found")),
	} {
		if _, err := load(t, newLoader(t), path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnIndexIsReusedWhileTheContentIsTheSame(t *testing.T) {
	l, dir := newLoader(t), t.TempDir()
	var did []string
	l.Progress = func(p Progress) { did = append(did, p.Doing) }
	work := func(want string) string {
		did = nil
		if got := values(must(load(t, l, filepath.Join(dir, "a.nt")))); got[0] != want {
			t.Errorf("got %q, want %s", got, want)
		}
		return strings.Join(slices.Compact(did), " ")
	}
	path := write(dir, "a.nt", fmt.Sprintf(line, "one"))
	work("one")
	first := VersionOf(must(l.Files(t.Context(), path)))
	write(dir, "a.nt", fmt.Sprintf(line, "one"))
	for !must(stampOf(path)).settled() {
		time.Sleep(10 * time.Millisecond)
	}
	if touched, untouched := work("one"), work("one"); touched != "checking" || untouched != "" {
		t.Errorf("written again: %q; left alone: %q", touched, untouched)
	}
	modified := must(os.Stat(path)).ModTime()
	must(0, os.Chtimes(write(dir, "a.nt", fmt.Sprintf(line, "two")), modified, modified))
	work("two")
	old := must(l.Cached(first))
	if got := values(old); old.Close() != nil || got[0] != "one" {
		t.Errorf("the first version: got %q", got)
	}
}

func TestLoadingEndsWithItsContextOrAnEdit(t *testing.T) {
	l, path := newLoader(t), write(t.TempDir(), "a.nt.gz", gzipped(strings.Repeat(three, 20000)))
	files := must(l.Files(t.Context(), path))
	ctx, cancel := context.WithCancel(t.Context())
	l.Progress = func(Progress) { cancel() }
	if _, err := l.Index(ctx, path, files); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	write(filepath.Dir(path), "a.nt.gz", gzipped(three))
	if _, err := l.Index(t.Context(), path, files); err == nil || !strings.Contains(err.Error(), "changed while") {
		t.Errorf("edited: got %v", err)
	}
}

func TestRealDumps(t *testing.T) {
	for path, want := range map[string]int64{"data/dumps/eunis_links.nt": 11235, "data/dumps/linkedgeodata_links.nt.bz2": 103618} {
		if got := must(load(t, newLoader(t), shareddata.Path(t, path))).Quads(); got != want {
			t.Errorf("%s: got %d triples, want %d", path, got, want)
		}
	}
}
