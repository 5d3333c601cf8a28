package output

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/mattn/go-runewidth"
	"golang.org/x/term"

	"github.com/nautilod/swget/internal/engine/navigation"
)

const (
	liveInterval  = 200 * time.Millisecond
	plainInterval = 5 * time.Second
	eraseLine     = "\r\x1b[K"
)

// Progress shows how a navigation is going: one live line on a terminal, and elsewhere a plain line every
// few seconds. A run that ends before the first is due shows nothing.
//
// It is safe for concurrent use. A nil *Progress shows nothing, which serves --quiet.
type Progress struct {
	w io.Writer
	// width is nil unless w is a terminal.
	width func() int
	stop  chan struct{}

	mu sync.Mutex
	// first is kept for the rate, so that a resumed navigation is not credited with its earlier work.
	first, latest sample
	// shown is the live line on the screen, if any.
	shown  string
	closed bool
}

type sample struct {
	navigation.Report
	at time.Time
}

// NewProgress starts showing progress on stderr, from the first Update until Close.
func NewProgress(stderr *os.File) *Progress {
	p := &Progress{w: stderr, stop: make(chan struct{})}
	interval := plainInterval
	if fd := int(stderr.Fd()); term.IsTerminal(fd) && os.Getenv("TERM") != "dumb" {
		interval = liveInterval
		p.width = func() int {
			if width, _, err := term.GetSize(fd); err == nil && width > 0 {
				return width
			}
			return 80
		}
	}
	go func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case now := <-ticker.C:
				p.draw(now)
			case <-p.stop:
				return
			}
		}
	}()
	return p
}

// Update sets the figures that are shown next. It writes nothing, and may be called at any rate.
func (p *Progress) Update(r navigation.Report) {
	if p != nil {
		p.record(sample{r, time.Now()})
	}
}

func (p *Progress) record(s sample) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.first.at.IsZero() {
		p.first = s
	}
	p.latest = s
}

// Suspend takes the live line away while write puts whole lines on the same terminal. write must not call
// a method of p.
func (p *Progress) Suspend(write func()) {
	// Without a live line there is nothing to garble, and a blocked pipe must not hold up the plain lines.
	if p == nil || p.width == nil {
		write()
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown != "" {
		p.print(eraseLine)
		defer p.print(p.shown)
	}
	write()
}

// Close removes the live line. Nothing is written after it, and it may be called again.
func (p *Progress) Close() {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return
	}
	close(p.stop)
	if p.shown != "" {
		p.print(eraseLine)
	}
	p.closed, p.shown = true, ""
}

func (p *Progress) draw(now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.closed || p.latest.at.IsZero():
	case p.width == nil:
		p.print(strings.Join(p.figures(now), ", ") + "\n")
	default:
		// The last column stays free: some terminals wrap as soon as it is filled.
		if line := fit(p.figures(now), p.width()-1); line != p.shown {
			p.shown = line
			p.print("\r" + line + "\x1b[K")
		}
	}
}

// print ignores errors: losing the progress line is no reason to stop a navigation.
func (p *Progress) print(text string) { _, _ = io.WriteString(p.w, text) }

// figures are in order of importance, since a narrow terminal loses the last.
func (p *Progress) figures(now time.Time) []string {
	r := p.latest
	elapsed := fromSeconds(r.Seconds.Total) + max(now.Sub(r.at), 0)
	figures := []string{
		fmt.Sprintf("[%s] %s", elapsed.Truncate(time.Second), counted(r.Results, "result")),
	}
	for _, d := range r.Datasets {
		if d.Loading != "" {
			return []string{fmt.Sprintf("[%s] %s", elapsed.Truncate(time.Second), Safe(d.Loading))}
		}
	}

	if r.Loading {
		figures = append(figures, "loading pages")
	}
	if r.Trouble != "" {
		trouble, _, _ := strings.Cut(r.Trouble, " (")
		figures = append(figures, Safe(trouble))
	}
	if len(r.Waiting) > 0 {
		figures = append(figures, "waiting for "+describeWait(r.Waiting[0], true))
	}
	if more := len(r.Waiting) - 1; more > 0 {
		figures = append(figures, "and for "+counted(int64(more), "more host"))
	}
	figures = append(figures, counted(r.Documents, "document"), humanize.Comma(r.Frontier)+" queued")
	if r.Failed > 0 {
		figures = append(figures, humanize.Comma(r.Failed)+" failed")
	}
	if r.ActionsPending > 0 {
		figures = append(figures, counted(r.ActionsPending, "action")+" pending")
	}
	if span := now.Sub(p.first.at); span >= time.Second {
		figures = append(figures, fmt.Sprintf("%.1f/s", float64(r.Documents-p.first.Documents)/span.Seconds()))
	}
	return append(figures, size(r.Bytes), counted(r.Triples, "triple"))
}

// fit joins as many whole figures as the width has room for.
func fit(figures []string, width int) string {
	line := runewidth.Truncate(figures[0], width, "")
	for _, figure := range figures[1:] {
		longer := line + ", " + figure
		if len(longer) > width && strings.HasPrefix(figure, "waiting") {
			return runewidth.Truncate(longer, width, "")
		} else if len(longer) > width {
			break
		}
		line = longer
	}
	return line
}
