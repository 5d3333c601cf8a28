package ui

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience only keeps a broken test from hanging.
const patience = 90 * time.Second

// tab is a page in a real browser.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu         sync.Mutex
	complaints []string
}

func openTab(t *testing.T) *tab {
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("no chromium on PATH: install it to test the web UI in a browser")
	}
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1360, 900), chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		// Chromium refuses to start as root with its sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	})
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(func() { closeTab(); stop() })
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	b := &tab{t: t, ctx: ctx}
	// The console also has uncaught exceptions, failed requests and what the content security policy refused.
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && (message.IsException() || message.Type == chromedp.ConsoleError) {
				b.mu.Lock()
				b.complaints = append(b.complaints, message.String()+" "+message.URL)
				b.mu.Unlock()
			}
		}
	}()
	return b
}

func (b *tab) errors() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.complaints)
}

func run[T any](b *tab, what string, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	if err != nil {
		b.fail(fmt.Sprintf("%s: %v", what, err))
	}
	return value
}

func (b *tab) fail(message string) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	page, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("document.body.innerText"))
	b.t.Fatalf("%s\nconsole: %q\npage:\n%s", message, b.errors(), page)
}

func evaluate[T any](b *tab, script string) T {
	b.t.Helper()
	return run(b, script, chromedp.Evaluate[T](script))
}

// until waits for a script to be true.
func (b *tab) until(script string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); !evaluate[bool](b, "Boolean("+script+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.fail("gave up waiting for " + script)
		}
	}
}

func element(selector, text string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%q)].find((e) => e.textContent.includes(%q) && e.checkVisibility())", selector, text)
}

// see waits for a visible element that has the text.
func (b *tab) see(selector, text string) {
	b.t.Helper()
	b.until(element(selector, text))
}

// click finds and clicks in one step, since a page that polls may replace an element at any time.
func (b *tab) click(selector, text string) {
	b.t.Helper()
	b.until("((e) => e && (e.click(), true))(" + element(selector, text) + ")")
}

// press sends keys to whatever has the focus.
func (b *tab) press(keys string, modifiers ...chromedp.Modifier) {
	b.t.Helper()
	run(b, "pressing "+keys, chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
}

// paste replaces a field's text at once, which is much quicker than a key at a time.
func (b *tab) paste(selector, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf("((e) => e && (e.focus(), e.select(), document.execCommand('insertText', false, %q)))(%s)", text, element(selector, "")))
}
