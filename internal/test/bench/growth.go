package main

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
)

// growth times the shapes whose cost could outgrow their size.
func (b *bench) growth() {
	b.serve()
	var few, many, between, within, long samples
	for range b.rounds {
		b.gather(&few, 10_000)
		b.gather(&many, 100_000)
		b.chain(&between, 2)
		b.chain(&within, 1)
		b.literal(&long)
	}
	compare("100,000 terms that gather for one slow document", many, "10,000", few)
	compare("A chain of 2,000 terms between two documents", between, "within one", within)
	row("A literal of 20 MB as a result", long.String(), "")
}

func turtleServer(write func(w http.ResponseWriter, name string)) *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if w.Header().Set("Content-Type", "text/turtle"); r.URL.Path != "/robots.txt" {
			write(w, strings.TrimPrefix(r.URL.Path, "/"))
		}
	}))
}

// gather has a tree of documents link to 50 terms each of a vocabulary, which answers only after the last of them.
func (b *bench) gather(took *samples, terms int) {
	const each = 50
	var others sync.WaitGroup
	others.Add(terms / each)
	vocabulary := turtleServer(func(w http.ResponseWriter, _ string) {
		others.Wait()
		fmt.Fprintln(w, "<> <urn:is> <urn:vocabulary> .")
	})
	defer vocabulary.Close()
	tree := turtleServer(func(w http.ResponseWriter, name string) {
		defer others.Done()
		i := must(strconv.Atoi(name))
		for term := range each {
			fmt.Fprintf(w, "<> <urn:p> <%s/v#t%d> .\n", vocabulary.URL, i*each+term)
		}
		fmt.Fprintf(w, "<> <urn:p> <%d>, <%d> .\n", (2*i+1)%(terms/each), (2*i+2)%(terms/each))
	})
	defer tree.Close()
	took.time(func() {
		results, _ := b.run(0, tree.URL+"/0", "<urn:p>*", "--allow-private", "--timeout-der", "10m")
		expect("the number of results", len(results), terms+terms/each)
	})
}

func (b *bench) chain(took *samples, documents int) {
	const terms = 2000
	server := turtleServer(func(w http.ResponseWriter, name string) {
		for i := must(strconv.Atoi(name)); i < terms-1; i += documents {
			fmt.Fprintf(w, "<#t%d> <urn:p> <%d#t%d> .\n", i, (i+1)%documents, i+1)
		}
	})
	defer server.Close()
	took.time(func() {
		results, _ := b.run(0, server.URL+"/0#t0", "<urn:p>*")
		expect("the number of results", len(results), terms)
	})
}

func (b *bench) literal(took *samples) {
	const words = 20_000_000 / len("kabeto ")
	text := (&turtle{random: *rand.NewPCG(rand.Uint64(), 1)}).put(`<> <urn:p> "`).words(words).put(`" .`).text
	server := turtleServer(func(w http.ResponseWriter, _ string) { must(w.Write(text)) })
	defer server.Close()
	took.time(func() {
		results, _ := b.run(0, server.URL+"/long", "<urn:p>")
		expect("the number of words", len(results), words)
	})
}
