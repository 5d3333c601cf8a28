package ui

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/nautilod/swget/internal/test/actiontest"
	"github.com/nautilod/swget/internal/test/e2e"
)

// markup would show as an element, and set a variable, if a page ever took it for HTML.
const markup = `<img src=x onerror=window.ran=1><script>window.ran=1</script>`

// friends is a Web with markup in its text and links that must not become links. Its hook fails once.
func friends(nick *atomic.Value) http.Handler {
	var posts atomic.Int32
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			if posts.Add(1) == 1 {
				http.Error(w, markup, http.StatusServiceUnavailable)
			}
			return
		}
		e2e.Turtle(map[string]string{
			"/ann": `<> foaf:knows <bob>, <gone>, <javascript:window.ran=1>, <data:text/html,x>, "` + markup + `" .`,
			"/bob": fmt.Sprintf(`<> foaf:name %q; foaf:nick %q; foaf:topic <<( <ann> foaf:nick "x"@ar--rtl )>> .`, markup, nick.Load()),
		}).ServeHTTP(w, r)
	})
}

// staysText checks that the page shows the markup as text, and links to nothing but itself and the Web.
func (b *tab) staysText(selector string) {
	b.t.Helper()
	b.see(selector, markup)
	if evaluate[bool](b, `Boolean(window.ran || document.querySelector('main img, main script') ||
		[...document.links].some((a) => !/^https?:$/.test(a.protocol)))`) {
		b.fail("crawled text became markup or a link")
	}
}

func (s site) testBrowser(t *testing.T) {
	b := openTab(t)
	var nick atomic.Value
	nick.Store("before")
	web := e2e.NewWeb(t, friends(&nick))

	run(b, "opening the UI", chromedp.Navigate(s.url))
	b.paste("#token", token)
	b.press(kb.Enter)
	b.see(".empty", "No navigations yet")
	if kept := evaluate[string](b, "location.href + document.cookie + JSON.stringify([localStorage, sessionStorage])"); strings.Contains(kept, token) {
		t.Errorf("the page keeps the token: %s", kept)
	}

	b.click("[data-example=films] button", "Run")
	b.see("#status", "complete")
	b.see(".latest", "dbr:BlueVelvet")

	b.compose(web)
	b.watch(web)
	b.explore(web)
	b.audit()
	b.schedule(&nick)

	members := e2e.NewWeb(t, club())
	b.clickPath(members)
	b.keepPlace()
	b.onAPhone()
	s.copyAndRemove(b, members)
	s.outage(b)
	s.composeOnAFile(b)

	// The first request is the one that finds out that a token is needed.
	if got := b.errors(); len(got) != 1 || !strings.Contains(got[0], "401") {
		t.Errorf("the console has errors: %q", got)
	}
	// This proves that the policy is in force, and that the check above would have seen a breach of it.
	evaluate[bool](b, `(document.body.setAttribute('style', 'color: red'), true)`)
	e2e.Eventually(t, "the policy to refuse an inline style", func() bool {
		return strings.Contains(strings.Join(b.errors(), ""), "Content Security Policy")
	})
}

func (b *tab) compose(web *e2e.Web) {
	b.press("n")
	b.paste("#seeds", web.URL+"/ann")
	b.press(kb.Tab + "fof:knows")
	b.see(".editor mark", "fof")
	b.see(".fault", "did you mean foaf:")
	b.paste("#expression", "foaf:knows*")
	b.see(".automaton .label", "foaf:knows")
	b.paste("#expression", `foaf:knows*/post("`+web.URL+`/hook")[SELECT ?name { ?ctx foaf:name ?name }]`)
	b.see(".automaton .label.action", "post")
	b.until("!document.querySelector('.fault, mark')")
	b.paste("#name", "friends")
	web.HoldAfter(1)
	b.press(kb.Enter, chromedp.ModifierCtrl)
}

func (b *tab) watch(web *e2e.Web) {
	b.see("h1", "friends")
	b.see("[data-figure=Frontier] strong", "2")
	b.click("button", "Pause")
	b.see("#status", "paused")
	web.Release()
	b.click("button", "Resume")
	b.see("#status", "complete")
	b.see("[data-figure=Results] strong", "6")
	b.see(".automaton .pairs", "6")
	b.see("td", "HTTP 404")
	b.staysText(".latest")

	b.press("2")
	b.see("td a", web.URL+"/bob")
	b.see("td span.term", "javascript:window.ran=1")
	b.staysText("td")
	b.press("4")
	b.click(".choices button", "Failed")
	b.until("document.querySelectorAll('tbody tr').length === 1")
	b.see("td", "/gone")
}

func (b *tab) explore(web *e2e.Web) {
	b.press("3")
	b.see("#size", "6 nodes, 5 triples")
	b.until("document.querySelector('canvas').ariaBusy === 'false'")
	// The seed is the only thing on the canvas in the legend's colour for it.
	seed := evaluate[[]float64](b, `(() => {
		const canvas = document.querySelector('canvas'), { x, y } = canvas.getBoundingClientRect();
		const wanted = getComputedStyle(document.querySelector('.legend .seed')).backgroundColor.match(/\d+/g);
		const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
		for (let i = 0; i < data.length; i += 4) {
			if (wanted.every((part, k) => data[i + k] == part)) return [x + (i / 4) % canvas.width, y + i / 4 / canvas.width + 4];
		}
		return [];
	})()`)
	if len(seed) != 2 {
		b.fail("the seed is not drawn")
	}
	run(b, "clicking the seed", chromedp.MouseClickXY(seed[0], seed[1]))
	b.see(".inspector h2", web.URL+"/ann")
	b.staysText(".triples")

	b.press("/")
	b.press("bob" + kb.Enter)
	b.see(".inspector h2", web.URL+"/bob")
	b.see(".path .step", "foaf:knows")
	b.see(".triples", "foaf:nick “x”@ar--rtl )>>")
	b.staysText(".triples")
	b.paste("input[type=search]", "dbr:Nobody")
	b.press(kb.Enter)
	b.see(".inspector", "No step of the navigation led to this node")
	b.press(kb.Escape)
}

func (b *tab) audit() {
	b.press("5")
	b.click(".firing summary", "2 attempts")
	b.see(".attempts tbody tr:first-child", "503")
	b.see(".attempts tbody tr:last-child", "succeeded")
	b.staysText(".firing td")
}

func (b *tab) schedule(nick *atomic.Value) {
	b.click("a", "Edit a copy")
	b.see("h1", "Compose")
	b.paste("#expression", "foaf:knows/foaf:nick")
	b.click("button", "Schedule…")
	b.paste("dialog [name=name]", "nicks")
	mirror, notices := actiontest.NewHook(b.t), actiontest.NewHook(b.t)
	b.paste("dialog [name=max-removed]", "0")
	b.paste("dialog [name=mirror]", mirror.URL)
	b.paste("dialog [name=notify]", notices.URL)
	b.paste("dialog [name=cron]", "@yearly")
	b.press(kb.Enter)
	b.click("button", "Pause")
	b.see(".schedule .badge", "paused")
	b.click("button", "Run now")
	b.see(".schedule td", "complete")
	nick.Store("after")
	b.click("button", "Run now")
	b.see(".schedule header .badge", "held")
	b.until(`document.querySelectorAll(".schedule .runs [role=img]").length === 2`)
	e2e.Contains(b.t, fmt.Sprint(notices.Requests()), `"event":"held"`)
	e2e.Equal(b.t, "graphs sent before the run is accepted", len(mirror.Requests()), 2)
	b.click("button", "Accept held run…")
	b.click("dialog button", "Accept it")
	b.see(".schedule tbody tr:first-child .badge", "current")
	e2e.Eventually(b.t, "the changed graph", func() bool { return strings.Contains(fmt.Sprint(mirror.Requests()), `"after"`) })
	b.click("a", "What changed")
	b.see("tr:has(.added)", "after")
	b.see("tr:has(.removed)", "before")

	b.press("s")
	b.click("button", "Remove…")
	b.click("dialog button", "Remove it")
	b.see(".empty", "No schedules yet")
}
