package engine

import (
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// Visit is a pair on its way to its description.
type Visit struct {
	nautilod.Pair
	// Hops are the redirects followed so far.
	Hops []Hop
	// links is set, only while it is stepped, if its first hop is Linked.
	links *rdf.Graph
	// Page is set if the visit is for a page of a dataset, and no pair of the walk.
	Page *PageVisit
}

// Hop is one redirect. It is stored as JSON in the frontier.
type Hop struct {
	Location string `json:"l"`
	SeeOther bool   `json:"o,omitempty"`
	// Fallback marks the way from a dataset or an endpoint to the Web. Linked is set too if the pair needs
	// triples of that source that lead to its node.
	Fallback bool `json:"f,omitempty"`
	Linked   bool `json:"k,omitempty"`
}

func (v Visit) isLinked() bool { return len(v.Hops) > 0 && v.Hops[0].Linked }

// isDirect reports whether the unit that the visit waits for is its node's own, and not a redirect's target.
func (v Visit) isDirect() bool { return len(v.Hops) == 0 || len(v.Hops) == 1 && v.Hops[0].Fallback }

// URL returns the document of the Web that the visit waits for.
func (v Visit) URL() string {
	if len(v.Hops) == 0 {
		return rdf.DocumentURL(v.Node.Value)
	}
	return rdf.DocumentURL(v.Hops[len(v.Hops)-1].Location)
}

// Aliases returns the new names that redirects gave the node. A 303 leads to a document about the
// node, so nothing from there on names the node itself.
func (v Visit) Aliases() []string {
	var names []string
	name := v.Node.Value
	for _, hop := range v.Hops {
		if hop.SeeOther {
			break
		}
		name = web.Alias(name, hop.Location)
		names = append(names, name)
	}
	return names
}
