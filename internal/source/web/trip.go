package web

import (
	"context"
	"errors"
	"net/http"
	"net/http/cookiejar"
	"path"
	"slices"
	"strings"

	"golang.org/x/net/publicsuffix"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
)

// maxQuestions bounds the requests of one trip, however its links branch.
const maxQuestions = 40

// trip is the fetch of one URL. Mostly that is one request. But only the end of a chain of redirects shows whether
// its start wanted a cookie or should have been asked for something else, so a trip may look ahead. What it
// reads there is kept until the caller gets so far.
type trip struct {
	*Client
	url        string
	validators Validators
	page       *Page

	jar *cookiejar.Jar
	// again has the later answers of URLs that a chain came back to with new cookies.
	again     map[string]outlook
	questions int
	// hold belongs to the last answer. It is given up before the next question, which may wait for memory.
	hold *memory.Hold
	// bytes is the traffic of answers that the caller will not get.
	bytes int64
}

// outlook is the answer that stands for a URL, and the last answer on the way from there that was looked at.
type outlook struct {
	reply
	end reply
}

// way is how a trip came to a URL.
type way struct {
	// names are the URLs whose description is sought.
	names []string
	// steps are the URLs passed, each with the cookies that it was sent.
	steps [][2]string
	// toTheEnd asks for the description itself, as it is: that of a page's link.
	toTheEnd bool
}

func (t *trip) run(ctx context.Context) (Document, error) {
	referrers := t.habits.referrersOf(t.url)
	for _, url := range referrers {
		ctx = Via(ctx, url)
	}
	chain := append(slices.Clip(referrers), t.url)
	o, err := t.resolve(ctx, t.url, way{names: chain})
	if err == nil {
		o.reply = t.standIn(o)
	}
	doc := o.Document
	if doc.Bytes += t.bytes; err != nil {
		t.hold.Release()
		return Document{URL: t.url, Bytes: doc.Bytes}, err
	}
	if f := t.waitFor(o.lacks, t.url); f != nil {
		t.hold.Release()
		return failed(t.url, doc.Bytes, f)
	}
	if t.hold.Shrink(doc.Graph.Size()); doc.Graph != nil {
		doc.Hold = t.hold
	}
	if doc.Outcome != Redirect {
		return doc, nil
	}
	if rdf.DocumentURL(doc.Location) == t.url {
		return failed(t.url, doc.Bytes, &Failure{Cause: causeLoop, Status: doc.Status, Err: errors.New("the URL redirects to itself")})
	}
	t.habits.noteReferrers(target(doc.Location), chain[max(0, len(chain)-MaxRedirects):])
	return doc, nil
}

// standIn gives a description that was had with cookies in place of the redirect to it, if that changes no result.
// The caller may follow the redirect in another process, which has no cookies.
func (t *trip) standIn(o outlook) reply {
	end := o.end
	if o.Outcome != Redirect || end.Outcome != OK || end.sentCookies == "" || end.Graph.Size() > smallText || !describes(end.Graph, []string{t.url}) {
		return o.reply
	}
	t.bytes += o.Bytes
	end.URL, end.Bytes = t.url, t.replies.settle(end)
	end.forbidReuse()
	return end
}

// target returns the URL under which the caller will fetch a location.
func target(location string) string { return Canonical(rdf.DocumentURL(location)) }

// resolve finds the best answer for a URL. If the usual question ends at a page that does not describe the node,
// it asks once more without HTML, since many servers send that whenever it is named.
func (t *trip) resolve(ctx context.Context, url string, w way) (outlook, error) {
	s := sectionOf(url)
	known := t.habits.of(s)
	if known&ignoresQ != 0 && t.page == nil {
		o, err := t.pursue(ctx, question{url, true}, w)
		if refused := o.Status == http.StatusNotAcceptable || o.Status == http.StatusInternalServerError; err != nil ||
			!refused && (o.Cause != CauseNotRDF || o.isPage) {
			return o, err
		}
		t.discard(o.reply)
		return t.pursue(ctx, question{url, false}, w)
	}
	first, err := t.pursue(ctx, question{url, false}, w)
	if err != nil || !first.isPage && first.Outcome != Redirect || t.page != nil || t.options.Replay != "" {
		return first, err
	}
	plain := plainRedirects
	if first.isPage {
		plain = plainPages
	}
	switch end := first.end; {
	case end.Outcome == Redirect:
		return first, nil
	case end.Outcome == OK && !end.isPage, end.Outcome == NotModified:
		if !first.isPage {
			t.habits.learn(s, dataRedirects)
		}
		return first, nil
	case end.isPage && describes(end.Graph, w.names) && !first.isPage:
		t.habits.learn(s, plainRedirects)
		return first, nil
	case end.isPage && describes(end.Graph, w.names),
		!end.isPage && !first.isPage && !looksLikePage(end.URL),
		t.habits.of(s)&plain != 0,
		!first.varies && HostOf(end.URL) == s.host && t.habits.usual(s.host, plain):
		return first, nil
	}
	return t.askWithoutHTML(ctx, url, w, first, plain)
}

// askWithoutHTML returns the better of the first outlook and a second one.
func (t *trip) askWithoutHTML(ctx context.Context, url string, w way, first outlook, plain habit) (outlook, error) {
	a, err := t.ask(ctx, question{url, true})
	if err != nil {
		return first, err
	}
	second := outlook{a, a}
	if same := a.isPage && first.isPage || a.Outcome == Redirect && target(a.Location) == target(first.Location); !same {
		if second, err = t.follow(ctx, a, w, true); err != nil {
			return first, err
		}
	}
	switch end := second.end; {
	case end.Outcome == NotModified, end.Outcome == OK && (!end.isPage || describes(end.Graph, w.names)):
		t.habits.learn(sectionOf(url), ignoresQ)
	case isPassing(end.Err) && (a.Outcome == Redirect || a.Status != http.StatusInternalServerError):
		// The caller will wait for it, rather than settle for the page.
	default:
		t.habits.learn(sectionOf(url), plain)
		t.discard(a)
		return first, nil
	}
	t.discard(first.reply)
	if first.end.URL != url {
		t.bytes += t.replies.settle(first.end)
	}
	return second, nil
}

func (t *trip) discard(a reply) {
	if a.URL == t.url {
		t.bytes += a.Bytes
	} else {
		t.bytes += t.replies.settle(a)
	}
}

func (t *trip) pursue(ctx context.Context, q question, w way) (outlook, error) {
	a, err := t.ask(ctx, q)
	if err != nil {
		return outlook{a, a}, err
	}
	return t.follow(ctx, a, w, false)
}

// follow goes on from an answer: to the RDF that it links to, or where it redirects if that is worth a look.
func (t *trip) follow(ctx context.Context, a reply, w way, look bool) (outlook, error) {
	url := a.URL
	if len(a.leads) == 0 && a.Outcome != Redirect {
		return outlook{a, a}, nil
	}
	w.steps = append(slices.Clip(w.steps), [2]string{url, a.sentCookies})
	ctx = Via(ctx, url)
	if len(a.leads) > 0 {
		return t.followLeads(ctx, a, w)
	}
	next := target(a.Location)
	if t.page != nil && next != url || !look && !t.worthLooking(ctx, a, w) {
		return outlook{a, a}, nil
	}
	if !a.SeeOther {
		w.names = append(slices.Clip(w.names), next)
	}
	ahead, err := t.visit(ctx, next, w)
	if later, ok := t.again[url]; ok && err == nil {
		if next != url {
			t.habits.learn(sectionOf(url), wantsCookies)
		}
		delete(t.again, url)
		return later, nil
	}
	return outlook{a, ahead.end.or(a)}, err
}

// or returns b if a is no answer.
func (a reply) or(b reply) reply {
	if a.Outcome == "" {
		return b
	}
	return a
}

// visit resolves a URL that a redirect or link leads to. The outlook is zero where the caller would not go.
func (t *trip) visit(ctx context.Context, url string, w way) (outlook, error) {
	if len(w.steps) > MaxRedirects || t.questions >= maxQuestions || !t.options.Admit(url) && url != t.url ||
		slices.Contains(w.steps, [2]string{url, t.cookiesFor(url)}) {
		return outlook{}, nil
	}
	o, err := t.resolve(ctx, url, w)
	if slices.ContainsFunc(w.steps, func(step [2]string) bool { return step[0] == url }) {
		if t.again == nil {
			t.again = map[string]outlook{}
		}
		t.again[url] = o
	}
	return o, err
}

// worthLooking reports whether there may be something to learn from where a redirect leads.
func (t *trip) worthLooking(ctx context.Context, a reply, w way) bool {
	s, next := sectionOf(a.URL), target(a.Location)
	known := t.habits.of(s)
	switch {
	case w.toTheEnd:
		return true
	case t.habits.isData(next):
		return false
	case t.jar != nil || known&wantsCookies != 0:
		return true
	case t.options.Replay != "" || known&(ignoresQ|plainRedirects) != 0 || decode.IsNamedRDF(next):
		return false
	case !looksLikePage(a.Location) && (known&dataRedirects != 0 || HostOf(next) == s.host && t.habits.usual(s.host, dataRedirects)):
		return false
	case HostOf(next) == s.host && !a.varies && t.habits.usual(s.host, plainRedirects):
		return false
	}
	return t.options.Stored == nil || !t.options.Stored(ctx, next)
}

// looksLikePage reports whether a URL is of the kind that is meant for people.
func looksLikePage(url string) bool {
	url, _, _ = strings.Cut(strings.ToLower(rdf.DocumentURL(url)), "?")
	return strings.HasSuffix(url, "/") || strings.Contains(path.Ext(url), "htm") || strings.Contains(url, "/page/")
}

// ask returns the answer to one question, from the server unless it is at hand.
func (t *trip) ask(ctx context.Context, q question) (a reply, err error) {
	t.hold.Release()
	t.questions++
	aside, cookies := q.url != t.url, t.cookiesFor(q.url)
	switch {
	case aside:
		// What a server said to a request without cookies does not tell what it says to one with them.
		usable := func(kept reply) bool { return cookies == "" || kept.Outcome == OK }
		a, err = t.replies.get(ctx, q, true, usable, func() (reply, error) { return t.request(ctx, q, cookies, Validators{}, nil) })
	case t.page != nil:
		a, err = t.request(ctx, q, cookies, t.validators, t.page)
	default:
		usable := func(reply) bool { return cookies == "" }
		a, err = t.replies.get(ctx, q, false, usable, func() (reply, error) { return t.request(ctx, q, cookies, t.validators, nil) })
	}
	if t.hold, a.Hold = a.Hold, nil; q.withoutHTML {
		// A later navigation begins with the usual question, and the page's date would answer for the RDF.
		a.Validators.LastModified = ""
	}
	if a.Outcome == OK && !a.isPage && (aside || looksLikePage(q.url)) {
		t.habits.noteData(q.url)
	}
	if a.sentCookies = cookies; len(a.cookies) > 0 {
		t.keepCookies(q.url, a.cookies)
	}
	return a, err
}

func (t *trip) keepCookies(url string, cookies []*http.Cookie) {
	if t.jar == nil {
		t.jar, _ = cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List}) // It never fails.
	}
	if u, err := wireURL(url); err == nil {
		t.jar.SetCookies(u, cookies)
	}
}

// cookiesFor returns the Cookie header for a URL.
func (t *trip) cookiesFor(url string) string {
	if t.jar == nil {
		return ""
	}
	u, err := wireURL(url)
	if err != nil {
		return ""
	}
	var pairs []string
	for _, cookie := range t.jar.Cookies(u) {
		pairs = append(pairs, cookie.String())
	}
	return strings.Join(pairs, "; ")
}

// describes reports whether a graph says something of a node in one of the named documents, however that is
// spelt. What a page tells social media of itself does not count.
func describes(g *rdf.Graph, names []string) bool {
	sought := make([]string, len(names))
	for i, name := range names {
		sought[i] = withoutScheme(name)
	}
	var last rdf.ID
	for _, t := range g.All() {
		if t.S == last || isAboutLooks(g.Term(t.P).Value) {
			continue
		}
		last = t.S
		if subject := g.Term(t.S); subject.Kind == rdf.KindIRI && slices.Contains(sought, withoutScheme(subject.Value)) {
			return true
		}
	}
	return false
}

func withoutScheme(iri string) string {
	_, rest, _ := strings.Cut(escape(target(iri)), "://")
	return rest
}

func isAboutLooks(predicate string) bool {
	return strings.HasPrefix(predicate, "http://ogp.me/ns") || strings.HasPrefix(predicate, "https://ogp.me/ns") ||
		strings.HasPrefix(predicate, "http://www.w3.org/1999/xhtml/vocab#") ||
		strings.HasPrefix(predicate, "http://www.w3.org/2007/05/powder-s#") || !isHTTP(predicate)
}
