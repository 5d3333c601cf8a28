package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	everybody = "(foaf:knows)*"
	// The test holds for everybody, so that the two crawls differ only in running it.
	everybodyTested = `(foaf:knows[ASK { ?ctx dbo:birthDate ?born FILTER(?born < "2030-01-01"^^xsd:date) }])*`
	storage         = `select sum(pg_total_relation_size(oid))::bigint from pg_class
	                   where relkind = 'r' and relnamespace = 'swget_data'::regnamespace`
)

func (b *bench) withWeb(s shape, use func(*web)) {
	w := startWeb(s)
	defer w.stop()
	use(w)
}

func (b *bench) wide() {
	first := b.warmServe()
	var floor, wget, plain, tested samples
	var inTests float64
	wget2, noWget := exec.LookPath("wget2")
	twentyThousand := shape{people: people{Documents: 20_000}}
	for round := range b.rounds {
		b.withWeb(twentyThousand, func(w *web) {
			floor.time(func() { w.floor(4) })
			before := b.sql(storage)
			report, seen := b.crawl(&plain, w, everybody)
			if round == 0 {
				b.storage(w, report.ID, before, seen.Bytes)
			}
			if noWget == nil {
				b.wget(&wget, wget2, w, round)
			}
		})
		b.withWeb(twentyThousand, func(w *web) {
			report, _ := b.crawl(&tested, w, everybodyTested)
			inTests = report.Seconds.Tests
		})
	}
	compare("Wide: 20,000 documents", plain, "floor", floor)
	compare("The same as the first large crawl of a new `serve`", first, "floor", floor)
	if noWget == nil {
		compare("`wget2 -i` on the same", wget, "floor", floor)
	} else {
		row("`wget2 -i` on the same", "not installed", "")
	}
	compare(fmt.Sprintf("Wide with an ASK on every document (%.0f ms in tests)", inTests*1000), tested, "without", plain)
}

func (b *bench) wget(took *samples, program string, w *web, round int) {
	var list []byte
	for i := range w.Documents {
		list = append(w.appendURL(list, i), '\n')
	}
	check(os.WriteFile(b.path("urls.txt"), list, 0o644))
	saved := fmt.Sprint("saved", round)
	took.time(func() { b.exec(0, program, "-q", "-P", saved, "-i", "urls.txt") })
	expect("wget2's requests", w.traffic().Requests, w.Documents)
	expect("wget2's files", len(must(filepath.Glob(b.path(saved+"/*")))), w.Documents)
}

func (b *bench) storage(w *web, id string, before, turtle int64) {
	const blocks = "select count(*) from swget_data.blocks"
	first, stored := b.sql(storage), b.sql(blocks)
	row("Storage, indexes included", fmt.Sprintf("%d MB; the Turtle %d MB", (first-before)/1e6, turtle/1e6),
		fmt.Sprintf("%.2fx", float64(first-before)/float64(turtle)))
	expect("pairs in SQL", b.sql("select count(*) from pairs where navigation = '"+id+"'"), int64(w.Documents))
	var again samples
	b.crawl(&again, w, everybody)
	expect("blocks of triples that an unchanged harvest adds", b.sql(blocks)-stored, 0)
	row("An unchanged second harvest", fmt.Sprintf("%s; no triples and %d MB added", again, (b.sql(storage)-first)/1e6), "")
}

func (b *bench) beside(name string, s shape, perHost int, floorName string) {
	b.warmServe()
	var floor, took samples
	for range b.rounds {
		b.withWeb(s, func(w *web) {
			floor.time(func() { w.floor(perHost) })
			b.crawl(&took, w, everybody)
		})
	}
	compare(name, took, floorName, floor)
}

func (b *bench) slowHosts() {
	b.beside("Slow hosts: 10,000 documents at 50 ms", shape{people: people{Documents: 10_000}, Delay: 50 * time.Millisecond}, 4, "floor")
}

func (b *bench) deep() {
	b.beside("Deep: a chain of 1,000 at 5 ms", shape{people: people{Documents: 1000, Chain: true}, Delay: 5 * time.Millisecond}, 0, "sequential fetch")
}

func (b *bench) straggler() {
	b.serve()
	b.withWeb(shape{people: people{Documents: 640}, Straggle: 2 * time.Second}, func(w *web) {
		var took samples
		_, seen := b.crawl(&took, w, everybody)
		// The documents that can be reached without the slow host.
		free, last := map[int]bool{0: true}, 0.0
		for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
			last = max(last, seen.Times[queue[0]])
			for _, next := range w.knows(queue[0]) {
				if !free[next] && next%w.Hosts != w.Hosts-1 {
					free[next], queue = true, append(queue, next)
				}
			}
		}
		row("One host of 16 takes 2 s", fmt.Sprintf("the %d documents that do not depend on it were requested within %.2f s; all %d took %s",
			len(free), last, w.Documents, took), "")
	})
}

func (b *bench) comunica() {
	const name = "1,000 documents, beside Comunica"
	program, err := exec.LookPath("comunica-sparql-link-traversal")
	if err != nil {
		row(name, "not installed", "")
		return
	}
	b.warmServe()
	var ours, theirs samples
	for range b.rounds {
		b.withWeb(shape{people: people{Documents: 1000}}, func(w *web) {
			b.crawl(&ours, w, everybody)
			theirs.time(func() {
				out := b.exec(0, program, w.url(0), "--lenient", "SELECT DISTINCT ?x { ?s <http://xmlns.com/foaf/0.1/knows> ?x }")
				expect("Comunica's results", strings.Count(out, `"x"`), w.Documents)
			})
		})
	}
	compare("Comunica, 1,000 documents", theirs, "swget", ours)
}

func (b *bench) large()   { b.scale(200_000, "200,000") }
func (b *bench) million() { b.scale(1_000_000, "1,000,000") }

// scale runs once, since it is long. The small crawl comes first, as a peak can only rise.
func (b *bench) scale(documents int, name string) {
	b.warmServe()
	var small, large samples
	for range b.rounds {
		b.withWeb(shape{people: people{Documents: 20_000}}, func(w *web) { b.crawl(&small, w, everybody) })
	}
	before := b.peakMemory()
	b.withWeb(shape{people: people{Documents: documents}}, func(w *web) {
		report, _ := b.crawl(&large, w, everybody)
		compare(name+" documents", large, "20,000 take", small)
		after := b.peakMemory()
		row("Peak memory there", fmt.Sprintf("%s; at 20,000, %s", after, before), fmt.Sprintf("%.2fx", float64(after.total())/float64(before.total())))

		var empty, byDocument, bySubject samples
		for round := range 5 {
			url := w.url(documents / (round + 2))
			count := "select count(*) from triples where navigation = '" + report.ID + "' and "
			empty.time(func() { b.sql("select 1") })
			byDocument.time(func() { expect("a document's triples", b.sql(count+"document = '"+url+"'") > 100, true) })
			bySubject.time(func() { expect("a subject's triples", b.sql(count+"subject = '"+url+"#post3'"), 10) })
		}
		row("`swget sql` there", fmt.Sprintf("one document's triples %s; one subject's %s; `select 1` %s", byDocument, bySubject, empty), "")
	})
}

func (b *bench) oneDocument() {
	b.withWeb(shape{people: people{Documents: 1000}}, func(w *web) {
		measure := func(name string, flags ...string) {
			var took samples
			for i := range 3 * b.rounds {
				took.time(func() {
					results, _ := b.run(0, append(flags, w.url(i), "dbo:birthDate")...)
					expect("the number of results", len(results), 1)
				})
			}
			row("One document, "+name, took.String(), "")
		}
		b.serve()
		measure("with serve up")
		b.stopDaemons()
		measure("without serve")
		measure("`--ephemeral`", "--ephemeral")
	})
}

// workers gives each worker fewer requests than the hosts would take, as a small machine or link does.
func (b *bench) workers() {
	const concurrency = "32"
	b.serve("--concurrency", concurrency)
	var one samples
	for _, count := range []int{1, 2, 4} {
		for len(b.daemons) < count {
			b.daemon("worker", "--concurrency", concurrency)
		}
		// The new workers open their connections in a first crawl, as serve has.
		b.withWeb(shape{people: people{Documents: 1000}}, func(w *web) { b.crawl(new(samples), w, everybody) })
		var took samples
		b.withWeb(shape{people: people{Documents: 5000}, Hosts: 128, Delay: 200 * time.Millisecond}, func(w *web) { b.crawl(&took, w, everybody) })
		if count == 1 {
			one = took
		}
		row(fmt.Sprintf("%d worker(s) of %s requests: 5,000 documents, 128 hosts, 200 ms", count, concurrency),
			took.String(), fmt.Sprintf("%.2fx as fast", one.median()/took.median()))
	}
}
