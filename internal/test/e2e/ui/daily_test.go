package ui

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/chromedp/chromedp"

	"github.com/nautilod/swget/internal/test/e2e"
)

func (b *tab) reload() {
	b.t.Helper()
	run(b, "reloading", chromedp.Reload())
}

func (b *tab) rows(count int) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.querySelectorAll('tbody tr').length === %d", count))
}

func (b *tab) expressionIs(text string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.querySelector('#expression').value === %q", text))
}

// inSight waits for an element to be wholly on the screen.
func (b *tab) inSight(selector, text string) {
	b.t.Helper()
	b.until("((r) => r && r.left >= 0 && r.top >= 0 && r.right <= innerWidth && r.bottom <= innerHeight)(" + element(selector, text) + "?.getBoundingClientRect())")
}

// clickPath composes a route by clicks alone, and runs it.
func (b *tab) clickPath(web *e2e.Web) {
	b.press("n")
	b.click("button", "Start afresh")
	b.expressionIs("")
	b.paste("#seeds", web.URL+"/club")
	evaluate[bool](b, "(document.querySelector('#more').open = true)")
	b.paste("[name=rate]", "0")
	b.click("button", "Show predicates")
	b.see("[data-way=In] button", "^foaf:maker")
	b.click("[data-way=Out] button", "foaf:member62")
	b.click("[data-way=Out] button", "foaf:nick")
	b.expressionIs("foaf:member/foaf:nick")
	b.click("button", "Undo")
	b.expressionIs("foaf:member")
	b.paste("#expression", "foaf:member[ASK { ?ctx foaf:nick ?n }]")
	b.paste("#name", "clicked")
	b.click("#run", "")
	b.see("#status", "complete")
}

func (b *tab) keepPlace() {
	b.click(".tabs a", "Results")
	b.click(".pager .final", "")
	b.see(".pager", "51–60 of 60")
	b.reload()
	b.see(".pager", "51–60 of 60")
	b.click(".pager .previous", "")
	b.see(".pager", "26–50 of 60")
	b.paste("input[type=search]", "emil /m4")
	b.rows(11)
	b.reload()
	b.rows(11)
	b.see("td .named", "Emil 41")
	b.until(`document.querySelector('[data-format=csv]').href.includes('q=emil')`)
}

func (b *tab) onAPhone() {
	run(b, "narrowing the window", chromedp.EmulateViewport(390, 700))
	b.inSight(".tabs a", "Actions")
	b.click("td a", "Why?")
	b.inSight(".path li:last-child", "")
	b.see(".path .named", "The club")
	b.click(".tabs a", "Documents")
	b.see("td a", "/club")
	b.until("document.querySelector('td').offsetWidth > 300 && document.documentElement.scrollWidth <= innerWidth")
	b.until(`document.querySelector('td time').textContent.includes(
		new Intl.DateTimeFormat(undefined, { timeZoneName: 'short' }).formatToParts().find((part) => part.type === 'timeZoneName').value)`)
}

func (s site) copyAndRemove(b *tab, web *e2e.Web) {
	m := s.machine.With(b.t)
	saved := m.Write("club.nq", `<`+web.URL+`/club> <http://xmlns.com/foaf/0.1/nick> "saved" <`+web.URL+`/club> .`+"\n")
	m.Run(0, "run", "--id", "replayed", web.URL+"/club", "foaf:nick", "--replay", saved, "--save-graph=out.nq")
	b.click(".bar a", "Navigations")
	b.see("h1", "Navigations")
	b.paste("input[type=search]", "replayed /club")
	b.rows(1)
	b.see(".seeds", "/club")
	b.click("a.name", "replayed")
	b.click("a", "Edit a copy")
	b.see(".inheritance .dropped", "--save-graph")
	b.click("[name=keep-replay]", "")
	b.see(".inheritance", "goes to the live Web")
	b.click("[name=keep-replay]", "")
	b.reload()
	b.paste("#name", "copied")
	b.click("#run", "")
	b.see(".latest", "saved")

	b.click("button", "Remove…")
	b.click("dialog button", "Remove it")
	b.see("a.name", "replayed")
	b.until("!" + element("a.name", "copied"))
}

// outage follows a navigation whose host goes down after its first document.
func (s site) outage(b *tab) {
	var down atomic.Bool
	var once sync.Once
	people := e2e.People(5)
	web := e2e.NewWeb(b.t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if down.Load() {
			http.Error(w, "down", http.StatusServiceUnavailable)
			return
		}
		once.Do(func() { down.Store(true) })
		people.ServeHTTP(w, r)
	}))
	s.submit(b.t, "outage", web.URL+"/0", "foaf:knows*", "")
	b.click("a.name", "outage")
	b.see("#waiting", "Waiting for "+strings.TrimPrefix(web.URL, "http://"))
	b.see("#waiting", "503")
	b.see("#waiting", "Next try at")
	b.click("button", "Pause")
	b.see("#status", "paused")
	s.call(b.t, 200, "POST /api/navigations/outage/resume", `{"settings": {"patience": "1s"}}`)
	b.see("#status", "a host is unreachable")
	b.click("button", "Resume…")
	b.click("dialog [name=skip]", "")
	b.click("dialog button", "Resume")
	b.see("#status", "complete")
	b.see("[data-figure=Failed] strong", "2")
	down.Store(false)
	b.click("button", "Refetch failed…")
	b.click("dialog button", "Try again")
	b.see("[data-figure=Results] strong", "5")
	b.see("#status .badge.complete", "")
}
