package engine

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/content"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source/web"
)

// Stale reports whether the document failed, and has its baseline's description or redirect.
func (d *Document) Stale() bool { return !d.ConfirmedAt.IsZero() }

// Described reports whether the document has a description, its own or one that stands in.
func (d *Document) Described() bool { return d.Outcome == web.OK || d.Stale() && d.Location == "" }

// Leads reports whether the document is a redirect, or has one that stands in.
func (d *Document) Leads() bool { return d.Outcome == web.Redirect || d.Stale() && d.Location != "" }

func (d *Document) isGone() bool {
	return d.Source == "" && (d.Status == http.StatusNotFound || d.Status == http.StatusGone)
}

// vouch makes a host that gave the baseline a document worth waiting for.
func (c *Crawl) vouch(t *Task) {
	if t.Baseline != nil && !t.Baseline.Stale() {
		c.vouched.LoadOrStore(t.Host(), true)
	}
}

// isExpected reports whether a harvest counts on a host, even before it has given anything.
func (c *Crawl) isExpected(host string) bool {
	_, vouched := c.vouched.Load(host)
	return vouched || c.isSeedHost(host)
}

// reconcile holds a document that has just been read against the copies from before it. What is out of reach gets
// the baseline's description, and what says the same as a stored one gets that.
func (c *Crawl) reconcile(ctx context.Context, t *Task, d *Document) error {
	if base := t.Baseline; base != nil {
		if err := c.doubt(ctx, d, base); err != nil {
			return err
		}
		if d.Outcome == web.Failed && !d.isGone() && c.plan.lends(t) {
			d.Lost, d.ConfirmedAt = false, cmp.Or(base.ConfirmedAt, base.FetchedAt)
			d.Description, d.Digest, d.SameAs, d.Triples, d.Syntax = base.Description, base.Digest, base.SameAs, base.Triples, base.Syntax
			d.Location, d.SeeOther, d.Incoming = base.Location, base.SeeOther, base.Incoming
		}
	}
	return nil
}

func (p *Plan) lends(t *Task) bool {
	base := t.Baseline
	needed := p.incoming(t)
	if t.Known != nil {
		needed = needed.Union(t.Known.Incoming)
	}
	return base.Incoming.Covers(needed) && p.Route.Harvest.Lends(cmp.Or(base.ConfirmedAt, base.FetchedAt), base.Stale())
}

// doubt turns an answer into a failure if it is no more than a notice that stands where the document was.
func (c *Crawl) doubt(ctx context.Context, d, base *Document) (err error) {
	var cause, detail string
	switch {
	case d.Source != "":
	case d.Outcome == web.Redirect && d.Location != base.Location:
		cause, detail, err = c.followMove(ctx, d, base)
	case d.Outcome == web.OK:
		page := d.Document
		if d.Description != 0 && page.Syntax != base.Syntax {
			page.Graph, err = c.frontier.Description(ctx, d.Description)
		}
		cause, detail = c.plan.impostor(page, base)
	}
	if cause != "" {
		failed := failure(d.Unit(), cause, detail)
		failed.Status, failed.Bytes = d.Status, d.Bytes
		d.Hold.Release()
		*d = *failed
	}
	return err
}

// followMove looks where a new redirect ends, since that may be a login form or a maintenance page. By the time
// that the navigation got there, it would be too late for this URL's copy to stand in.
func (c *Crawl) followMove(ctx context.Context, d, base *Document) (cause, detail string, err error) {
	end, _, err := c.Web.Dereference(ctx, d.Location)
	defer end.Hold.Release()
	d.Bytes += end.Bytes
	forGood := d.Status == http.StatusMovedPermanently || d.Status == http.StatusPermanentRedirect
	switch {
	case err != nil || (&Document{Document: end}).isGone():
	case end.Outcome == web.OK:
		cause, detail = c.plan.impostor(end, base)
	case end.Outcome == web.Failed || !forGood:
		cause, detail = end.Cause, end.Error
	}
	return cause, decode.Printable("now redirects to " + d.Location + ": " + detail), err
}

// impostor says why a page that could be read is not the document that the baseline had, if it is not.
func (p *Plan) impostor(page web.Document, base *Document) (cause, detail string) {
	switch {
	case page.Syntax == string(decode.HTML) && base.Syntax != page.Syntax && !p.speaksIn(page.Graph):
		return web.CauseNotRDF, "it is now an HTML page that says nothing by a predicate of the expression"
	case page.Graph != nil && page.Graph.Len() == 0 && len(page.Warnings) > 0 && base.Triples > 0:
		return web.CauseNotRDF, "nothing in it can be read now: " + page.Warnings[0]
	}
	if i := slices.IndexFunc(page.Warnings, web.IsLinkOutOfReach); i >= 0 && !slices.ContainsFunc(base.Warnings, web.IsLinkOutOfReach) {
		return "linked document", page.Warnings[i]
	}
	return "", ""
}

func (p *Plan) speaksIn(g *rdf.Graph) bool {
	return slices.ContainsFunc(p.Automaton.Predicates(), func(predicate string) bool {
		id := g.ID(rdf.IRI(predicate))
		return id != 0 && g.Count(0, id, 0) > 0
	})
}

// describe puts a document's graph in hand, and packs it if it is to be stored.
func (c *Crawl) describe(ctx context.Context, done *Done, d *Document) (hold *memory.Hold, err error) {
	if d.Description != 0 {
		d.Graph, hold, err = c.graphs.load(ctx, d)
	} else if d.Outcome == web.OK {
		if done.Packed, err = c.frontier.Pack(d.Graph); err == nil {
			d.Digest = done.Packed.Digest()
		}
	}
	old := cmp.Or(done.Task.Baseline, done.Task.Earlier)
	if err != nil || done.Document == nil || d.Outcome != web.OK || old == nil || old.Description == 0 || old.Triples != d.Triples {
		return hold, err
	}
	if old.Digest == d.Digest {
		d.SameAs = old.SameAs
		return hold, nil
	}
	// No memory is reserved for it, since nothing may wait for more while it holds some.
	stored, err := c.frontier.Description(ctx, old.Description)
	switch {
	case err != nil || !content.Same(stored, d.Graph):
	case d.Source != "" && hasBlank(stored):
		// The source knows its blank nodes by their new labels only.
		d.SameAs = cmp.Or(old.SameAs, old.Description)
	default:
		d.Graph, d.Description, d.Digest, d.SameAs, done.Packed = stored, old.Description, old.Digest, old.SameAs, nil
	}
	return hold, err
}

func hasBlank(g *rdf.Graph) bool {
	for id := rdf.ID(1); int(id) <= g.Terms(); id++ {
		if g.Term(id).HasBlank() {
			return true
		}
	}
	return false
}

// standIn lets the baseline's descriptions stand in for all of the datasets that a lost page belongs to, and
// reports whether they can. Their source is taken for dead, so that none of its nodes is read from the part that came.
func (r *recording) standIn(paging *Paging) bool {
	if !r.LendsDatasets {
		return false
	}
	cause, now := strings.TrimSuffix(navigation.PageLost, ": "), time.Now()
	for _, b := range r.Bindings {
		if slices.ContainsFunc(paging.Of, func(dataset int) bool { return slices.Contains(b.Datasets, r.Paged()[dataset]) }) {
			r.addHost(Host{
				Name: b.Name, State: Dead, Whole: true, Probe: b.Datasets[0], Cause: cause, Error: paging.Lost,
				Since: now, Until: now.AddDate(100, 0, 0), Changed: now,
			})
		}
	}
	// A source that gave some of its pages has answered.
	r.state.SeedRead = r.state.SeedRead || r.state.Documents > 0
	return true
}
