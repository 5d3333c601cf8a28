package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"

	"github.com/nautilod/swget/internal/rdf"
	syntax "github.com/nautilod/swget/internal/rdf/turtle"
)

// parse gives both parsers the same job, Turtle to N-Triples. It also times what a crawl does: a graph
// for each document.
func (b *bench) parse() {
	const base = "http://example.org/"
	web := people{Documents: 20_000, Origins: []string{"http://127.0.0.1:40000"}}
	var all []byte
	documents := make([][]byte, web.Documents)
	for i := range documents {
		documents[i] = web.appendDocument(nil, i)
		all = append(fmt.Appendf(all, "@base <%s> .\n", web.url(i)), documents[i]...)
	}
	check(os.WriteFile(b.path("all.ttl"), all, 0o644))
	serdi, noSerdi := exec.LookPath("serdi")

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var theirs, converting, building samples
	for range b.rounds {
		converting.time(func() {
			file, count := must(os.Open(b.path("all.ttl"))), 0
			out := syntax.NewWriter(io.Discard, syntax.NTriples, nil)
			check(syntax.Parse(file, syntax.Turtle, rdf.ParseOptions{Base: base}, func(q rdf.Quad) error { count++; return out.Write(q) }))
			check(out.Close())
			check(file.Close())
			expect("the number of statements", count, web.Documents*triplesPerPerson)
		})
		building.time(func() {
			for i, document := range documents {
				builder := rdf.NewBuilder(base)
				check(syntax.ParseInto(builder, bytes.NewReader(document), syntax.Turtle, rdf.ParseOptions{Base: web.url(i)}))
				expect("a graph is whole", builder.Graph().Len() > triplesPerPerson-5, true)
			}
		})
		if noSerdi == nil {
			theirs.time(func() { check(b.command(serdi, "-b", "-i", "turtle", "-o", "ntriples", "all.ttl", base).Run()) })
		}
	}
	name := fmt.Sprintf("%d MB of Turtle on one core", len(all)/1e6)
	if noSerdi != nil {
		row(name, fmt.Sprintf("to N-Triples %s; to graphs %s; serdi is not installed", converting, building), "")
		return
	}
	compare("`serdi`, "+name+", to N-Triples", theirs, "swget", converting)
	compare("`serdi`, the same", theirs, "swget, to a graph for each document", building)
}
