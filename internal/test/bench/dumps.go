package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"time"
)

// A dump has people of ten triples each. They know only those of their own circle, and all of it by some path.
const (
	dumpTriples   = 5_000_000
	triplesEach   = 10
	circle        = 1000
	dumpNamespace = "http://people.example.org/resource/"
)

func dumpPerson(i int) string { return dumpNamespace + "Person_" + strconv.Itoa(i) }

// appendDumpTriple appends the nth line of a dump that is in order.
func appendDumpTriple(b []byte, n int) []byte {
	const foaf, xsd = "http://xmlns.com/foaf/0.1/", "http://www.w3.org/2001/XMLSchema#"
	i := n / triplesEach
	friend := func(step int) string { return dumpPerson(i/circle*circle + (i*step+1)%circle) }
	b = append(append(append(b, '<'), dumpPerson(i)...), "> "...)
	switch k := n % triplesEach; k {
	case 0, 1, 2:
		b = fmt.Appendf(b, "<%sknows> <%s>", foaf, friend([...]int{1, 7, 31}[k]))
	case 3:
		b = fmt.Appendf(b, "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <%sPerson>", foaf)
	case 4:
		b = fmt.Appendf(b, `<%sname> "Person %d"`, foaf, i)
	case 5:
		b = fmt.Appendf(b, `<http://www.w3.org/2000/01/rdf-schema#comment> "Number %d of circle %d, who likes to walk"@en`, i%circle, i/circle)
	case 6:
		b = fmt.Appendf(b, `<http://dbpedia.org/ontology/birthDate> "%d-%02d-%02d"^^<%sdate>`, 1900+i%100, 1+i%12, 1+i%28, xsd)
	case 7:
		b = fmt.Appendf(b, "<http://dbpedia.org/ontology/employer> <%sFirm_%d>", dumpNamespace, i/circle)
	case 8:
		b = fmt.Appendf(b, "<%shomepage> <http://home.example.net/%d/>", foaf, i)
	case 9:
		b = fmt.Appendf(b, "<http://www.w3.org/2002/07/owl#sameAs> <http://www.wikidata.org/entity/Q%d>", i)
	}
	return append(b, " .\n"...)
}

// writeDump writes a shuffled dump, and returns its name and size.
func (b *bench) writeDump(triples int) (name string, megabytes int) {
	lines := make([]int32, triples)
	for i := range lines {
		lines[i] = int32(i)
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(triples, func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	name = fmt.Sprintf("dump-%d.nt", triples)
	file := must(os.Create(b.path(name)))
	out, size := bufio.NewWriterSize(file, 1<<20), 0
	for _, n := range lines {
		size += must(out.Write(appendDumpTriple(out.AvailableBuffer(), int(n))))
	}
	check(out.Flush())
	// Otherwise the first to be timed would share the disk with the writing of this file.
	check(file.Sync())
	check(file.Close())
	time.Sleep(100 * time.Millisecond)
	return name, size / 1e6
}

// navigateDump times a navigation that must reach exactly the people of one circle.
func (b *bench) navigateDump(took *samples, dump string, which int, expression string, flags ...string) {
	var results []string
	args := append([]string{dumpPerson(which * circle), expression, "--dataset", dump}, flags...)
	took.time(func() { results, _ = b.run(0, args...) })
	want := make([]string, circle)
	for i := range want {
		want[i] = dumpPerson(which*circle + i)
	}
	slices.Sort(results)
	slices.Sort(want)
	expect("the set of results", slices.Equal(results, want), true)
}

// firstOfDump times a navigation that has to build the index.
func (b *bench) firstOfDump(took *samples, dump string, flags ...string) {
	check(os.RemoveAll(b.path("home/indexes")))
	b.navigateDump(took, dump, 1, "foaf:knows*", flags...)
}

// convertDump times serdi, if it is installed.
func (b *bench) convertDump(took *samples, dump string) {
	if serdi, err := exec.LookPath("serdi"); err == nil {
		took.time(func() { check(b.command(serdi, "-b", "-i", "ntriples", "-o", "ntriples", dump).Run()) })
	}
}

func besideSerdi(workload string, took, serdi samples) {
	if len(serdi) == 0 {
		row(workload, took.String()+"; serdi is not installed", "")
		return
	}
	compare(workload, took, "`serdi` converts it in", serdi)
}

// dump measures durable navigations of a dump: the first, and later ones by other steps.
func (b *bench) dump() {
	const inverse = "dbo:employer/^dbo:employer/^foaf:knows[ASK { ?ctx foaf:name ?name }]"
	dump, megabytes := b.writeDump(dumpTriples)
	b.serve()
	var serdi, first, later, ephemeral samples
	for round := range b.rounds {
		b.convertDump(&serdi, dump)
		b.firstOfDump(&first, dump)
		b.navigateDump(&later, dump, 2+round, inverse)
		b.navigateDump(&ephemeral, dump, 2+round, inverse, "--ephemeral")
	}
	besideSerdi(fmt.Sprintf("A shuffled dump of 5 million triples (%d MB): first navigation, index included", megabytes), first, serdi)
	besideSerdi("A later navigation of it, with inverse steps", later, serdi)
	besideSerdi("The same with `--ephemeral`", ephemeral, serdi)
}

// largeDump needs 12 GB of disk. Its navigations are ephemeral, so that one process has all the memory.
func (b *bench) largeDump() {
	var small, large, serdi samples
	dump, _ := b.writeDump(dumpTriples)
	for range b.rounds {
		b.firstOfDump(&small, dump, "--ephemeral")
	}
	check(os.Remove(b.path(dump)))
	dump, megabytes := b.writeDump(10 * dumpTriples)
	b.firstOfDump(&large, dump, "--ephemeral")
	peak := b.commandPeak
	b.convertDump(&serdi, dump)
	compare(fmt.Sprintf("Ten times the dump (%d MB), in %d MB of memory", megabytes, peak), large, "5 million triples", small)
	besideSerdi("The same", large, serdi)
}
