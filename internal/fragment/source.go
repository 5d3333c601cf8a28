package fragment

import (
	"path/filepath"
	"strings"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

// sourceOf names the dataset or the endpoint that a move's triple was read from, and returns "" for the Web.
func (r *Reader) sourceOf(m store.Move) string {
	node := m.From.Node
	if node.Kind == rdf.KindBlank && r.plan.BindingOf(node) == nil {
		node = rdf.IRI(m.Document) // An endpoint's blank node came with the node above it.
	}
	binding := r.plan.BindingOf(node)
	if binding == nil {
		return ""
	}
	name := "the endpoint " + binding.Name
	if len(binding.Datasets) > 0 {
		files := make([]string, len(binding.Datasets))
		for i, location := range binding.Datasets {
			if files[i] = location; filepath.IsAbs(location) {
				files[i] = filepath.Base(location)
			}
		}
		name = "the " + binding.Name + " (" + strings.Join(files, ", ") + ")"
	}
	if !r.plan.Route.WebFallback || node.Kind != rdf.KindIRI || !nautilod.Fetchable(node.Value) {
		return name
	}
	// A node that fell back keeps its source's incoming triples, and its own URL may be that of its document.
	if !m.Inverse && m.Document != r.plan.Locate(engine.Visit{Pair: nautilod.Pair{Node: node}}).URL {
		return ""
	}
	return name + " or, by --web-fallback, the Web"
}
