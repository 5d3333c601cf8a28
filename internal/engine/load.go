package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/dataset/pages"
	"github.com/nautilod/swget/internal/source/web"
)

// Datasets at a URL are loaded before the first step. Their pages are units of the frontier, whose visits lead
// to further pages where others lead to pairs. The commit that leaves no page begins the walk from the seeds.

const (
	// PageSource is the Source of a unit that is a page. It keeps a page apart from the node of the same URL.
	PageSource = "page"
	// noState is that of a page's visit.
	noState nautilod.State = -1
	// maxRounds is how often a list is read before it is taken to shift for good.
	maxRounds = 4
)

// PageVisit is what a visit knows of the page that it is for. It is stored as JSON in the frontier.
type PageVisit struct {
	// Dataset is a place in [Plan.Paged].
	Dataset int        `json:"d,omitempty"`
	Role    pages.Role `json:"r"`
	// Modified and InHeader are those of the link.
	Modified string `json:"m,omitempty"`
	InHeader bool   `json:"h,omitempty"`
	// Total is what the pages before it said of the list.
	Total *int64 `json:"t,omitempty"`
	Round int    `json:"n,omitempty"`
}

// Paging is what the visits of one page found.
type Paging struct {
	// Further are the pages that it links to, and Moved those that it redirects to.
	Further, Moved []Visit
	// Shifted says how the total of its list has changed, and Lost why it could not be had.
	Shifted, Lost string
	// Of are the datasets that a lost page belongs to, as places in [Plan.Paged].
	Of []int
}

// Paged returns the URLs among the datasets, in an order that does not depend on the route's.
func (p *Plan) Paged() (urls []string) {
	for _, d := range p.Route.Datasets {
		if d.IsURL() {
			urls = append(urls, d.Location)
		}
	}
	slices.Sort(urls)
	return slices.Compact(urls)
}

func pageVisit(url string, page PageVisit) Visit {
	return Visit{Pair: nautilod.Pair{Node: rdf.IRI(rdf.DocumentURL(url)), State: noState}, Page: &page}
}

// firstPages returns the finding that starts a round of loading.
func (p *Plan) firstPages(round int) []*Done {
	var paging Paging
	for i, url := range p.Paged() {
		paging.Further = append(paging.Further, pageVisit(url, PageVisit{Dataset: i, Role: pages.Start, Round: round}))
	}
	return []*Done{{Finding: Finding{Paging: &paging}}}
}

// turn is Step for a page.
func (p *Plan) turn(d *Document, visits []Visit) *Paging {
	paging := &Paging{}
	for _, visit := range visits {
		switch role := visit.Page.Role; {
		case d.Outcome == web.Redirect:
			if end, stopped := p.deadEnd(visit, d.Location); stopped {
				d.Outcome, d.Cause, d.Error, paging.Lost = web.Failed, end.Cause, end.Error, end.Error
			}
			visit.Hops = append(slices.Clip(visit.Hops), Hop{Location: d.Location, SeeOther: d.SeeOther})
			paging.Moved = append(paging.Moved, visit)
		case d.Outcome == web.OK:
			p.turnTo(paging, d, *visit.Page)
		case !role.MayBeGone(d.Status) && (!role.MayLackData() || d.Cause != web.CauseNotRDF):
			paging.Lost = d.Error
		}
		paging.Of = append(paging.Of, visit.Page.Dataset)
	}
	if paging.Lost != "" {
		return &Paging{Lost: d.URL + ": " + paging.Lost, Of: paging.Of}
	}
	return paging
}

func (p *Plan) turnTo(paging *Paging, d *Document, from PageVisit) {
	total := d.Page.Total
	switch {
	case total == nil || d.Page.Immutable:
		// What an immutable page says was true when it was written.
		total = from.Total
	case from.Total != nil && *from.Total != *total:
		paging.Shifted = fmt.Sprintf("its total went from %d to %d at %s", *from.Total, *total, d.URL)
	}
	for _, link := range d.Page.Further(from.Role, p.Route.DatasetContained) {
		to := PageVisit{Dataset: from.Dataset, Role: link.Role, Modified: link.Modified, InHeader: link.InHeader, Round: from.Round}
		if link.Role == pages.Next {
			to.Total = total
		}
		// A sitemap may also list what cannot be fetched, which is no more than a dead link.
		if link.Role != pages.Listed || nautilod.Fetchable(link.URL) {
			paging.Further = append(paging.Further, pageVisit(link.URL, to))
		}
	}
}

// doesWithout reports whether the user chose to go on although pages are lost. A harvest never does: it would
// take their records for deleted.
func (p *Plan) doesWithout() bool { return p.Route.Network.SkipUnreachable && !p.Harvest }

func (r *recording) addPaging(paging *Paging) {
	s := r.state
	if s.Loading = true; s.Shifted == "" {
		s.Shifted = paging.Shifted
	}
	for _, visit := range paging.Further {
		r.addPage(visit)
	}
	// These go on even to a page that is known, so that a loop is seen for what it is.
	for _, visit := range paging.Moved {
		r.addPage(visit)
		r.enqueue(visit)
	}
	if paging.Lost != "" && !r.doesWithout() && s.Status == navigation.Running && !r.standIn(paging) {
		if s.Status, s.StopReason = navigation.Stopped, navigation.PageLost+paging.Lost; s.Documents == 0 {
			s.Status = navigation.Failed
		}
	}
}

type pageKey struct {
	dataset int
	url     string
}

func (r *recording) addPage(visit Visit) {
	if isNew(&r.pages, pageKey{visit.Page.Dataset, visit.URL()}) {
		r.found.Pages = append(r.found.Pages, &Entry[Visit]{Value: visit})
	}
}

func (r *recording) followPages() {
	eachNew(r.found.Pages, func(visit Visit) {
		if len(visit.Hops) == 0 {
			r.enqueue(visit)
		}
	})
}

// afterPages returns what follows once no page is left: the walk, or another round if a list has shifted.
func (p *Plan) afterPages(ctx context.Context, s *navigation.State) ([]*Done, error) {
	if s.Shifted == "" {
		s.Loading = false
		return p.beginWalk(ctx)
	}
	// The next round is queued all the same, for a resume.
	if s.Round++; s.Round%maxRounds == 0 {
		s.Status, s.StopReason = navigation.Stopped, navigation.Shifting+s.Shifted
	}
	s.Shifted = ""
	return p.firstPages(s.Round), nil
}
