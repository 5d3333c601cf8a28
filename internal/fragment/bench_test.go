package fragment_test

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// BenchmarkFragment reads a wide navigation of a million edges, and a chain of a thousand.
func BenchmarkFragment(b *testing.B) {
	for _, shape := range []struct {
		name         string
		nodes, links int
	}{{"deep", 1001, 1}, {"wide", 50_000, 20}} {
		b.Run(shape.name, func(b *testing.B) {
			node := func(i int) rdf.Term { return rdf.IRI(fmt.Sprint(base, i%shape.nodes)) }
			fetch := func(url string) web.Document {
				i, _ := strconv.Atoi(strings.TrimPrefix(url, base))
				builder := rdf.NewBuilder(url)
				for link := range shape.links {
					builder.Add(rdf.Triple{Subject: node(i), Predicate: rdf.IRI(base + "p"), Object: node(i*shape.links + link + 1)})
				}
				return web.Document{URL: url, Outcome: web.OK, Graph: builder.Graph()}
			}
			reader, _ := navigate(b, openStore(b), fetch, newRoute("x:p*", "0"))
			measure := func(name string, read func() error) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						check(b, read())
					}
				})
			}
			ctx, last := b.Context(), node(shape.nodes-1)
			for _, part := range []fragment.Part{fragment.All, fragment.Visited, fragment.Successful} {
				measure(string(part), func() error { return reader.Export(ctx, io.Discard, part, "nt") })
			}
			measure("graphml", func() error { return reader.Export(ctx, io.Discard, fragment.Visited, "graphml") })
			measure("why", func() error { _, err := reader.Why(ctx, last); return err })
			measure("page", func() error { _, err := reader.Page(ctx, fragment.View{}); return err })
			measure("around", func() error { _, err := reader.Page(ctx, fragment.View{Around: last}); return err })
		})
	}
}
