package engine

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// Unit is a unit of work: a document of the Web, or one node of a dataset or an endpoint.
type Unit struct {
	// URL is the document's, or the node itself: an IRI bare, any other term as in N-Triples.
	URL string
	// Source is the name of the node's binding, PageSource for a page, and empty for the Web.
	Source string
}

const (
	// MaxHost is more than DNS allows, and little enough for an index.
	MaxHost = 300
	// secure ends the name of a host that is reached by https on its usual port.
	secure = ":443"
)

// Host names the server that a unit is read from, and waited for. It is never empty. The two schemes of one
// name count as two hosts, since one may be down while the other answers.
func (u Unit) Host() string {
	if u.Source != "" && u.Source != PageSource {
		return u.Source
	}
	host := web.HostOf(u.URL)
	switch {
	case host == "" || len(host) > MaxHost:
		return "?"
	case u.URL[len("http")] != ':' && strings.LastIndexByte(host, ':') <= strings.LastIndexByte(host, ']'):
		return host + secure
	}
	return host
}

// GraphName returns the name under which a unit's description is written. A literal or a triple term can be
// no graph's name, so a blank node stands for it.
func GraphName(url string) rdf.Term {
	if label, ok := strings.CutPrefix(url, "_:"); ok {
		return rdf.Blank(label)
	}
	if strings.HasPrefix(url, `"`) || strings.HasPrefix(url, "<<") {
		return rdf.Blank(fmt.Sprintf("of%.10x", sha256.Sum256([]byte(url))))
	}
	return rdf.IRI(url)
}

// server names what a unit's problems are grouped under.
func (u Unit) server() string {
	if u.Source == "" || u.Source == PageSource {
		return web.HostOf(u.URL)
	}
	return u.Source
}

// HostName returns a unit's Host as URLs have it.
func HostName(host string) string { return strings.TrimSuffix(host, secure) }

// Locate returns the unit that holds the description that a visit waits for.
func (p *Plan) Locate(v Visit) Unit {
	binding := p.BindingOf(v.Node)
	switch {
	case v.Page != nil:
		return Unit{v.URL(), PageSource}
	case binding == nil || len(v.Hops) > 0:
		return Unit{URL: p.spell(v.URL())}
	case v.Node.Kind == rdf.KindIRI:
		return Unit{v.Node.Value, binding.Name}
	}
	return Unit{v.Node.String(), binding.Name}
}

// spell returns the one spelling under which a URL is fetched. That is the base of its relative IRIs too, so only
// twins make up for it; and a peer is asked by the node's own.
func (p *Plan) spell(url string) string {
	if p.Route.ExactIRIs || p.Route.Delegate {
		return url
	}
	return web.Canonical(url)
}

// Binding is the datasets, or the endpoint, that describe the nodes of one host or all other nodes.
type Binding struct {
	// Name is stored with what was read from it, and shown to users.
	Name string
	// Host is empty for all other nodes.
	Host     string
	Datasets []string
	Endpoint string
	// BlankPrefix begins the label of every blank node of the datasets, which is how one finds its way back.
	BlankPrefix string
}

// Title is Name, for a sentence that has "the" before it.
func (b *Binding) Title() string {
	if b.Endpoint != "" {
		return "endpoint " + b.Name
	}
	return b.Name
}

func bind(q route.Question) ([]*Binding, error) {
	var all []*Binding
	of := func(host string) *Binding {
		if i := slices.IndexFunc(all, func(b *Binding) bool { return b.Host == host }); i >= 0 {
			return all[i]
		}
		all = append(all, &Binding{Host: host, Name: strings.TrimSuffix("dataset for "+host, " for ")})
		return all[len(all)-1]
	}
	for _, dataset := range q.Datasets {
		b := of(dataset.Host)
		b.Datasets = append(b.Datasets, dataset.Location)
	}
	several := len(all) > 1
	for _, endpoint := range q.Endpoints {
		b := of(endpoint.Host)
		if b.Endpoint != "" || len(b.Datasets) > 0 {
			return nil, fmt.Errorf("--sparql: %s already have a source; give each source a host of its own, as in HOST=URL",
				strings.TrimSuffix("the nodes of "+b.Host, " of "))
		}
		address, _, _ := strings.Cut(route.Masked(endpoint.Location), "?")
		b.Endpoint, b.Name = endpoint.Location, strings.TrimSuffix(fmt.Sprintf("%.*s for %s", MaxHost, address, b.Host), " for ")
	}
	slices.SortFunc(all, func(a, b *Binding) int { return cmp.Or(len(b.Host)-len(a.Host), strings.Compare(a.Host, b.Host)) })
	for i, b := range all {
		if several && len(b.Datasets) > 0 {
			b.BlankPrefix = fmt.Sprintf("s%dx", i)
		}
	}
	return all, nil
}

// BindingOf returns the binding that describes a node, or nil if the Web does.
func (p *Plan) BindingOf(node rdf.Term) *Binding {
	for _, b := range p.Bindings {
		if b.describes(node) {
			return b
		}
	}
	return nil
}

func (b *Binding) describes(node rdf.Term) bool {
	switch {
	case node.Kind == rdf.KindBlank:
		return len(b.Datasets) > 0 && strings.HasPrefix(node.Value, b.BlankPrefix)
	case b.Host == "":
		return true
	}
	return node.Kind == rdf.KindIRI && nautilod.Fetchable(node.Value) && nautilod.Rules{Domains: []string{b.Host}}.Admits(node.Value)
}

func (p *Plan) binding(name string) *Binding {
	return p.Bindings[slices.IndexFunc(p.Bindings, func(b *Binding) bool { return b.Name == name })]
}

// incoming returns the incoming triples that some visits of one unit need from its source.
func (p *Plan) incoming(t *Task) (needed nautilod.Incoming) {
	if t.Source != "" {
		for _, visit := range t.Visits {
			needed = needed.Union(p.Automaton.Incoming(visit.State))
		}
	}
	return needed
}
