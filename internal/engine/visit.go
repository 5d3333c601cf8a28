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
}

// Hop is one redirect. It is stored as JSON in the frontier.
type Hop struct {
	Location string `json:"l"`
	SeeOther bool   `json:"o,omitempty"`
}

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
