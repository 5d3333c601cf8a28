package web

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/html"
)

const (
	// maxLeads is how many of a page's links to RDF are tried.
	maxLeads      = 6
	relLinkSet    = "linkset"
	acceptLinkSet = "application/linkset+json, application/linkset;q=0.9"
)

// leads returns those of a page's links that may lead to its RDF: the admitted ones first, and then by the syntax
// that is quickest to read. Link sets and a refresh come last.
func (c *Client) leads(url string, links []decode.Link) (leads []decode.Link) {
	order := []decode.Syntax{decode.Turtle, decode.NTriples, decode.RDFXML, decode.TriG, decode.NQuads, decode.JSONLD}
	const none = -1
	rank := func(link decode.Link) int {
		syntax := slices.Index(order, decode.SyntaxOfType(link.Type))
		switch describing := link.Rel == "describedby" || link.Rel == "meta"; {
		case !isHTTP(link.URL) || target(link.URL) == Canonical(url):
			return none
		case describing && link.Type == "":
			return len(order)
		case describing || link.Rel == "alternate":
			return syntax
		case link.Rel == relLinkSet:
			return len(order) + 1
		case link.Rel == html.Refresh:
			return len(order) + 2
		}
		return none
	}
	cost := func(link decode.Link) int {
		if c.options.Admit(link.URL) {
			return rank(link)
		}
		return rank(link) + 2*len(order)
	}
	links = slices.DeleteFunc(links, func(link decode.Link) bool { return rank(link) == none })
	slices.SortStableFunc(links, func(a, b decode.Link) int { return cmp.Compare(cost(a), cost(b)) })
	for _, link := range links {
		if len(leads) < maxLeads && !slices.ContainsFunc(leads, func(l decode.Link) bool { return l.URL == link.URL && l.Type == link.Type }) {
			// Its strings may be parts of the whole page.
			leads = append(leads, decode.Link{Rel: strings.Clone(link.Rel), Type: strings.Clone(link.Type), URL: strings.Clone(link.URL)})
		}
	}
	return leads
}

// followLeads makes a page without data a 303 to the RDF that it links to. One with data gets those triples too,
// since its own are often just a title and a picture.
func (t *trip) followLeads(ctx context.Context, a reply, w way) (outlook, error) {
	page, leads := outlook{a, a}, a.leads
	hasData := a.Outcome == OK
	if hasData {
		leads = slices.DeleteFunc(slices.Clone(leads), func(l decode.Link) bool { return l.Rel == html.Refresh })
		// The links of a linked page are left alone, since two pages may well name each other.
		if len(leads) == 0 || w.toTheEnd {
			return page, nil
		}
	}
	if !hasData && len(leads) == 1 && leads[0].Rel != relLinkSet {
		w.steps = w.steps[:len(w.steps)-1]
		return t.follow(ctx, a.seeOther(leads[0].URL), w, false)
	}
	w.names, w.toTheEnd = append(slices.Clip(w.names), a.URL), true
	url, end, err := t.bestLead(ctx, leads, w)
	switch {
	case err != nil || url == "":
		return page, err
	case !hasData:
		return outlook{a.seeOther(url), end}, nil
	}
	t.bytes += t.replies.settle(end)
	if a.merge(url, end.Document); isPassing(end.Err) {
		a.lacks = part{end.URL, failureOf(end.Err)}
	} else if end.lacks.failure != nil {
		a.lacks = end.lacks
	}
	return outlook{a, a}, nil
}

func (a reply) seeOther(url string) reply {
	a.Document = Document{
		URL: a.URL, Outcome: Redirect, Status: a.Status, Location: url, SeeOther: true, Bytes: a.Bytes, FreshUntil: a.FreshUntil, Next: a.Next,
	}
	a.leads = nil
	return a
}

// bestLead tries leads in turn until one describes the node. Failing that, it returns one that is worth waiting
// for, the first that gave RDF, or the first of all.
func (t *trip) bestLead(ctx context.Context, leads []decode.Link, w way) (url string, best reply, err error) {
	worth := func(a reply) int {
		return slices.Index([]bool{isPassing(a.Err), a.Outcome == OK, a.Outcome != "", true}, true)
	}
	s, read := sectionOf(w.steps[len(w.steps)-1][0]), 0
	for i := 0; i < len(leads) && i < 2*maxLeads; i++ {
		lead := leads[i]
		if lead.Rel == relLinkSet {
			more, err := t.linkSet(ctx, lead.URL, w.names)
			if err != nil {
				return "", reply{}, err
			}
			leads = slices.Concat(leads[:i+1], more, leads[i+1:])
			continue
		}
		o, err := t.visit(ctx, target(lead.URL), w)
		if err != nil {
			return "", reply{}, err
		}
		end := o.end
		if !t.options.Admit(lead.URL) {
			end.Document, _ = failed(lead.URL, 0, outsideDomains(lead.URL))
		}
		if end.Outcome == OK {
			if read++; describes(end.Graph, w.names) || t.habits.of(s)&equalLinks != 0 {
				return lead.URL, end, nil
			}
		}
		if worth(end) < worth(best) {
			url, best = lead.URL, end
		}
	}
	if read > 1 {
		t.habits.learn(s, equalLinks)
	}
	return url, best, nil
}

// linkSet returns the leads in a link set (RFC 9264) that are about one of the names.
func (t *trip) linkSet(ctx context.Context, url string, names []string) ([]decode.Link, error) {
	if !t.options.Admit(url) {
		return nil, nil
	}
	text, base, err := t.loadText(ctx, url, acceptLinkSet, "")
	if failureOf(err) != nil {
		return nil, nil
	}
	wanted := func(anchor string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return withoutScheme(name) == withoutScheme(anchor) })
	}
	var set struct {
		LinkSet []struct {
			Anchor                       string
			DescribedBy, Alternate, Meta []struct{ Href, Type string }
		}
	}
	if json.Unmarshal(text, &set) != nil {
		return t.leadsOf(parseLinks([]string{string(text)}, base, wanted), base), err
	}
	var links []decode.Link
	for _, about := range set.LinkSet {
		if about.Anchor != "" && !wanted(resolve(base, about.Anchor)) {
			continue
		}
		for _, to := range slices.Concat(about.DescribedBy, about.Meta) {
			links = append(links, decode.Link{Rel: "describedby", Type: to.Type, URL: resolve(base, to.Href)})
		}
		for _, to := range about.Alternate {
			links = append(links, decode.Link{Rel: "alternate", Type: to.Type, URL: resolve(base, to.Href)})
		}
	}
	return t.leadsOf(links, base), nil
}

func (t *trip) leadsOf(set []decode.Link, base string) []decode.Link {
	return slices.DeleteFunc(t.leads(base, set), func(l decode.Link) bool { return l.Rel == relLinkSet || l.Rel == html.Refresh })
}

// merge adds the triples of the document at a page's link to its own.
func (d *Document) merge(url string, linked Document) {
	// The page's validators and lifetime say nothing of the other document.
	d.forbidReuse()
	if linked.Outcome != OK {
		linked.Warnings = []string{notRead + cmp.Or(linked.Error, "its redirects lead nowhere that may be read")}
	}
	d.Warnings = slices.Clone(d.Warnings)
	for _, warning := range linked.Warnings {
		d.Warnings = append(d.Warnings, decode.Printable("linked document "+url+": "+warning))
	}
	d.Warnings = d.Warnings[max(0, len(d.Warnings)-decode.MaxWarnings):]
	b := rdf.NewBuilder(d.URL)
	for _, g := range []*rdf.Graph{d.Graph, linked.Graph} {
		for t := range g.Triples() {
			b.Add(t)
		}
	}
	d.Graph = b.Graph()
}
