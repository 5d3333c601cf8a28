package fragment

import (
	"cmp"
	"context"
	"io"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/store"
)

// Formats lists the formats of Export, which are also the usual endings of their files.
func Formats() []string { return []string{"nq", "nt", "ttl", "jsonld", "dot", "graphml"} }

// MediaType returns the Content-Type of one of the formats, and "" for any other.
func MediaType(format string) string {
	return map[string]string{
		"nq": "application/n-quads", "nt": "application/n-triples", "ttl": "text/turtle",
		"jsonld": "application/ld+json", "dot": "text/vnd.graphviz", "graphml": "application/graphml+xml",
	}[format]
}

// Export writes a part as it is read, in a fixed order. Each triple comes once, except in nq, where it
// comes once for each document that has it. If the part or the format is unknown, nothing is written.
func (r *Reader) Export(ctx context.Context, w io.Writer, part Part, format string) error {
	if err := output.CheckFormat(format, Formats()...); err != nil {
		return refuse("%v", err)
	}
	if part == All && format == "nq" {
		return SaveWeb(w, func(visit func(string, *rdf.Graph) error) error { return r.store.Descriptions(ctx, r.number, visit) })
	}
	set := store.Followed
	if part == All {
		set = store.Described
	} else if format == "nq" {
		set = store.FollowedByDocument
	}
	return r.read(ctx, part, func(s *store.Snapshot) error {
		out := r.newWriter(w, format)
		if d, ok := out.(*drawing); ok {
			err := s.Nodes(ctx, set, func(term rdf.Term, result bool) error { return d.node(r.node(term, result)) })
			if err != nil {
				return err
			}
		}
		// An export that breaks off is left unclosed, so that it does not look whole.
		if err := s.Triples(ctx, set, out.Write); err != nil {
			return err
		}
		return out.Close()
	})
}

type quadWriter interface {
	Write(rdf.Quad) error
	Close() error
}

func (r *Reader) newWriter(w io.Writer, format string) quadWriter {
	switch format {
	case "ttl":
		return turtle.NewWriter(w, turtle.Turtle, r.plan.Automaton.Prefixes())
	case "jsonld":
		return jsonld.NewWriter(w)
	case "dot":
		return newDrawing(w, dot{}, r.Label)
	case "graphml":
		return newDrawing(w, graphML{}, r.Label)
	}
	return turtle.NewWriter(w, turtle.NQuads, nil)
}

// Descriptions visits every description of a navigation.
type Descriptions func(visit func(url string, g *rdf.Graph) error) error

// SaveWeb writes descriptions as N-Quads with their URLs as graph names, which --replay can navigate.
func SaveWeb(w io.Writer, all Descriptions) error {
	quads := turtle.NewWriter(w, turtle.NQuads, nil)
	err := all(func(url string, g *rdf.Graph) error {
		name := engine.GraphName(url)
		for triple := range g.Triples() {
			if err := quads.Write(rdf.Quad{Triple: triple, Graph: name}); err != nil {
				return err
			}
		}
		return nil
	})
	return cmp.Or(err, quads.Close())
}
