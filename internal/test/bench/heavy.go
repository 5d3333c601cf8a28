package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
)

// heavy measures the memory that large documents take: many at once, and one at and past --max-doc-size.
func (b *bench) heavy() {
	const documents, hosts, size = 300, 64, 5_000_000
	var filler []byte
	for i := 0; len(filler) < size; i++ {
		filler = fmt.Appendf(filler, "<#thing%d> <urn:label> \"a label that is number %[1]d of this document\"; <urn:next> <#thing%d> .\n", i, i+1)
	}
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/turtle")
		// A client that has gone is caught by the check of its answer.
		if megabytes, isBomb := strings.CutPrefix(r.URL.Path, "/bomb/"); isBomb {
			w.Header().Set("Content-Type", "application/rdf+xml")
			_, _ = w.Write(bomb(must(strconv.Atoi(megabytes))))
		} else if r.URL.Path != "/robots.txt" {
			fmt.Fprintf(w, "<> <urn:name> %q .\n", r.URL.Path)
			_, _ = w.Write(filler)
		}
	})
	var seeds []byte
	var origin string
	for host := range hosts {
		server := httptest.NewServer(handler)
		defer server.Close()
		origin = server.URL
		for i := host; i < documents; i += hosts {
			seeds = fmt.Appendf(seeds, "%s/%d\n", origin, i)
		}
	}
	check(os.WriteFile(b.path("seeds.txt"), seeds, 0o644))
	measure := func(name string, run func()) {
		var took samples
		b.commandPeak = 0
		took.time(run)
		row(name, fmt.Sprintf("%s, %d MB", took, b.commandPeak), "")
	}
	for _, ephemeral := range []string{"false", "true"} {
		measure("300 documents of 5 MB on 64 hosts, --ephemeral="+ephemeral, func() {
			results, _ := b.run(0, "--seeds", "seeds.txt", "<urn:name>", "--ephemeral="+ephemeral)
			expect("the number of results", len(results), documents)
		})
	}
	for _, megabytes := range []string{"63", "200"} {
		measure("Refusing "+megabytes+" MB of gzipped `<v:a/>`", func() { b.run(1, origin+"/bomb/"+megabytes, "a", "--ephemeral") })
	}
}

// bomb returns RDF/XML in which every six bytes are a triple, gzipped.
func bomb(megabytes int) []byte {
	var packed bytes.Buffer
	z := must(gzip.NewWriterLevel(&packed, gzip.BestSpeed))
	fmt.Fprint(z, `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:v="urn:v">`)
	for range megabytes {
		fmt.Fprint(z, strings.Repeat("<v:a/>", 1_000_000/6))
	}
	fmt.Fprint(z, "</rdf:RDF>")
	check(z.Close())
	return packed.Bytes()
}
