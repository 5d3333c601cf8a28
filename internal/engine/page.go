package engine

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/dataset/pages"
	"github.com/nautilod/swget/internal/source/web"
)

// Page is what a document has in place of a description if it is a page. It is stored as JSON.
type Page struct {
	pages.Outline
	// Digest names its content, and is empty if it has none, as a sitemap does.
	Digest string `json:"digest,omitempty"`
	// Dump is its version if it is a whole dump, whose content is not stored.
	Dump dataset.Version `json:"dump,omitempty"`
	// Modified and Round are those of the visit that it was last found good for.
	Modified string `json:"modified,omitempty"`
	Round    int    `json:"round,omitempty"`
	// Content is set from its reading until its commit.
	Content []byte `json:"-"`
}

func (p *Page) keep(content pages.Content) {
	p.Content = content.Pack()
	sum := sha256.Sum256(p.Content)
	p.Digest = hex.EncodeToString(sum[:16])
}

// StoredPage is a page of a loaded dataset.
type StoredPage struct {
	URL string
	Page
}

// pageSource reads pages over HTTP, one hop at a time.
type pageSource struct{ crawl *Crawl }

func (pageSource) Batch() int { return 1 }

func (s pageSource) Probe(ctx context.Context, url string) error { return s.crawl.Web.Probe(ctx, url) }

// lastRead returns the latest good copy of a page, or nil.
func (t *Task) lastRead() *Document {
	for _, d := range []*Document{t.Known, t.Earlier} {
		if d != nil && d.Page != nil {
			return d
		}
	}
	return nil
}

// isSettled reports whether a page need not be asked for, since it cannot have changed.
func (t *Task) isSettled() bool {
	last, modified := t.lastRead(), t.Visits[0].Page.Modified
	return last != nil && (last.Page.Immutable || modified != "" && modified == last.Page.Modified)
}

// isOutdated reports whether a page that the navigation has is part of a list that must be read again.
func (t *Task) isOutdated() bool {
	page := t.Known.Page
	return page != nil && !page.Immutable && slices.ContainsFunc(t.Visits, func(v Visit) bool {
		return v.Page.Round > page.Round && (page.Total != nil || v.Page.Total != nil)
	})
}

// reusePage returns the last copy of a page as good for a task.
func reusePage(t *Task) *Document {
	d, visit := reuse(t.lastRead()), t.Visits[0].Page
	d.Page = new(*d.Page)
	d.Page.Modified, d.Page.Round = visit.Modified, visit.Round
	return d
}

// validators returns none where the body may be the same although the page is not.
func (t *Task) validators() web.Validators {
	last, visit := t.lastRead(), t.Visits[0].Page
	// A date is too coarse for a list that is shifting, and the last page gains a Link header when the list grows.
	if last == nil || visit.Round > 0 || visit.InHeader && last.Page.NextPage() == "" {
		return web.Validators{}
	}
	return last.Validators
}

func (s pageSource) Read(ctx context.Context, tasks []*Task) ([]*Done, error) {
	task, visit := tasks[0], tasks[0].Visits[0].Page
	first := visit.Role == pages.Start
	if last := task.lastRead(); first && (dataset.NamesDump(task.URL) || last != nil && last.Page.Dump != "") {
		return s.readDump(ctx, task)
	}
	page, large := &Page{Modified: visit.Modified, Round: visit.Round}, false
	var began web.Head
	answer, err := s.crawl.Web.FetchPage(task.via(ctx), task.URL, task.validators(), func(head web.Head) web.Reader {
		switch began, large = head, first && head.Length > largePage && !isPaged(head); {
		case large:
			return func(io.Reader) error { return nil }
		case visit.Role.MayBeSitemap(head.Text):
			return func(text io.Reader) (err error) {
				page.Outline, err = pages.ReadSitemap(task.URL, text)
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if large || first && provesDump(answer, began) {
		return s.readDump(ctx, task)
	}
	if fault := web.FaultOf(answer.Err); fault != nil {
		fault.Bytes = answer.Bytes
		return nil, fault
	}
	answer.URL = task.URL
	d := &Document{Document: answer.Document, Source: PageSource, Triples: answer.Graph.Len()}
	switch {
	case answer.Outcome == web.NotModified:
		d = reusePage(task)
		d.Status, d.Bytes = answer.Status, answer.Bytes
		d.Page.Immutable = d.Page.Immutable || pages.SaysImmutable(answer.Header)
	case answer.Outcome == web.Failed && answer.Status == http.StatusOK && visit.Role.MayLackData() && isOtherFile(answer.Header):
		d.Cause = web.CauseNotRDF
	case answer.Outcome == web.OK && answer.Graph == nil:
		d.Page, d.Syntax = page, "sitemap"
	case answer.Outcome == web.OK:
		d.Page, page.Outline = page, pages.Read(pages.Answer{URL: task.URL, Header: answer.Header, Next: answer.Next, Graph: answer.Graph})
		if why := impostor(answer, page, *visit); why != "" {
			d = failure(task.Unit, "no page", why)
			d.Status, d.Bytes = answer.Status, answer.Bytes
			break
		}
		page.keep(pages.Content{Graph: answer.Graph, Graphs: answer.Graphs})
	}
	// A page is asked about whatever its lifetime: a feed's last one is mostly served with a long one.
	answer.Hold.Release()
	d.Graph, d.Hold, d.FreshUntil, d.FetchedAt = nil, nil, time.Time{}, time.Now()
	return []*Done{{Document: d}}, nil
}

// isOtherFile reports whether a server has labelled its answer as something that holds no RDF, however much of
// it looked like some.
func isOtherFile(h http.Header) bool {
	label := strings.ToLower(h.Get("Content-Type"))
	vague := slices.ContainsFunc([]string{"text/plain", "octet-stream", "json", "xml", "zip"}, func(s string) bool { return strings.Contains(label, s) })
	return label != "" && !vague && decode.SyntaxOfType(label) == ""
}

// impostor says why an answer that could be read is not the page that was linked to, or returns "". A notice
// of maintenance, or a failed export, may well come with status 200.
func impostor(answer web.Page, page *Page, visit PageVisit) string {
	switch {
	case visit.Role == pages.Sitemap:
		return "a sitemap was expected, and this is none"
	// A list that is paged by headers may well end with an empty page.
	case visit.Role.MayLackData() || visit.InHeader || len(page.Links) > 0:
	case answer.Graph.Len() == 0:
		return "it has no triples"
	case visit.Role != pages.Start && answer.Syntax == string(decode.HTML) && !pages.HasPaging(answer.Graph):
		return "it is an HTML page that says nothing of the list"
	}
	return ""
}

// stepPage is step for a page. One that is lost stays in the frontier, for a resume.
func (c *Crawl) stepPage(d *Done) {
	document := d.Document
	if document == nil {
		document = new(*d.Task.Known)
	}
	d.URL, d.Paging = document.URL, c.plan.turn(document, d.Task.Visits)
	document.Lost = d.Paging.Lost != ""
	if document.Lost && d.Document == nil {
		d.Paging, d.Again = nil, true
	} else if document.Lost {
		d.Again = !c.plan.doesWithout() && !c.plan.LendsDatasets
	}
}

// nextPageWarning begins the warning for a document that was dereferenced, and is the first of several pages.
const nextPageWarning = "it has a next page, which was not read; --dataset reads them all: "

// WarnOfNextPage adds a warning to a plainly dereferenced document that is only a part of its list.
func WarnOfNextPage(d *web.Document) {
	// Any blog has a next page.
	if d.Outcome != web.OK || d.Syntax == string(decode.HTML) {
		return
	}
	if next := pages.Read(pages.Answer{URL: d.URL, Next: d.Next, Graph: d.Graph}).NextPage(); next != "" {
		d.Warnings = append(d.Warnings, decode.Printable(nextPageWarning+next))
	}
}

func (d *Document) hasNextPage() bool {
	return slices.ContainsFunc(d.Warnings, func(w string) bool { return strings.HasPrefix(w, nextPageWarning) })
}
