package output

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// underWay returns a Progress that only the test draws, and a time ten seconds into a resumed navigation.
func underWay(out *strings.Builder, width func() int) (*Progress, time.Time) {
	p, start := &Progress{w: out, width: width, stop: make(chan struct{})}, time.Now()
	p.draw(start) // nothing is known yet, so this shows nothing
	p.record(sample{navigation.Report{Documents: 1000}, start})
	p.record(sample{navigation.Report{
		Results: 1, Documents: 1200, Frontier: 7, Failed: 2, Bytes: 5e6, Triples: 9, Seconds: navigation.Seconds{Total: 69},
	}, start.Add(9 * time.Second)})
	return p, start.Add(10 * time.Second)
}

func TestPlainProgress(t *testing.T) {
	var out strings.Builder
	p, now := underWay(&out, nil)
	p.draw(now)
	p.Close()
	p.draw(now)
	equal(t, out.String(), "[1m10s] 1 result, 1,200 documents, 7 queued, 2 failed, 20.0/s, 5.0 MB, 9 triples\n")
}

func TestLiveLineFitsAndMakesWayForResults(t *testing.T) {
	var out strings.Builder
	width := 40
	p, now := underWay(&out, func() int { return width })
	p.draw(now)
	p.draw(now)
	p.Suspend(func() { out.WriteString("x:result\n") })
	width = 6
	p.draw(now)
	p.Close()
	p.Close()
	p.Suspend(func() { out.WriteString("x:late\n") })
	const line = "[1m10s] 1 result, 1,200 documents"
	equal(t, out.String(), "\r"+line+"\x1b[K"+eraseLine+"x:result\n"+line+"\r[1m10\x1b[K"+eraseLine+"x:late\n")
}

func TestShortAndQuietRunsShowNothing(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
	if err != nil {
		t.Fatal(err)
	}
	calls := 0
	for _, p := range []*Progress{NewProgress(file), nil} {
		p.Update(navigation.Report{Results: 1})
		p.Suspend(func() { calls++ })
		p.Close()
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	if written, err := os.ReadFile(file.Name()); err != nil || len(written) > 0 || calls != 2 {
		t.Errorf("wrote %q (%v), and made %d calls", written, err, calls)
	}
}
