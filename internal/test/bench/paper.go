package main

import (
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/emersion/go-smtp"
)

// experiment is one of the paper's two expressions, in its five parts.
type experiment struct {
	name, seed string
	parts      [5]string
	// results are those of each prefix, and bare is the expression without tests and actions.
	results [5]int
	bare    string
}

func (e experiment) prefix(parts int) string { return strings.Join(e.parts[:parts], "") }

func experiments() [2]experiment {
	return [2]experiment{{
		name: "E1", seed: resource("director", 0),
		parts: [5]string{
			"(dbo:influenced){1,3}",
			`[ASK { ?ctx dbo:birthDate ?born FILTER(?born > "1961-12-31"^^xsd:date) }]`,
			"/sendEmail(?name)[SELECT ?name { ?ctx foaf:name ?name }]",
			"/dbo:director",
			"/(owl:sameAs)?",
		},
		results: [5]int{influenced, bornLate, bornLate, filmsOfLate, 4 * filmsOfLate},
		bare:    "(dbo:influenced){1,3}/dbo:director/(owl:sameAs)?",
	}, {
		name: "E2", seed: resource("country", 0),
		parts: [5]string{
			"^dbo:homeTown",
			"[ASK { ?ctx a dbo:Person, dbo:MusicalArtist }]",
			"/dbo:birthPlace",
			"[ASK { ?ctx dbo:populationTotal ?people FILTER(?people < 15000) }]",
			"/(owl:sameAs)?",
		},
		results: [5]int{residents, musicians, birthplaces, smallPlaces, 6 * smallPlaces},
		bare:    "^dbo:homeTown/dbo:birthPlace/(owl:sameAs)?",
	}}
}

// withPaperWeb passes use the flags that lead a navigation to the generated Web.
func (b *bench) withPaperWeb(use func(flags []string)) {
	writePaperWeb(b.path("paper.trig"))
	b.serve()
	b.withWeb(shape{Hosts: 1, Saved: b.path("paper.trig"), Delay: 5 * time.Millisecond}, func(w *web) {
		use(slices.Clip([]string{"--proxy", w.Origins[0]}))
	})
}

// paper fetches the results too, as the paper's tool did.
func (b *bench) paper() {
	mail := startMailbox()
	defer func() { _ = mail.server.Close() }()
	b.withPaperWeb(func(flags []string) {
		fmt.Println("\n| Expression | Results | Documents | Dead links | Triples | Seconds | Navigation | Tests | Actions |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|")
		flags = append(flags, "--save-graph="+os.DevNull, "--smtp", "smtp://"+mail.address, "--mail-to", "to@example.org", "--mail-from", "from@example.org")
		measure := func(name, seed, expression string) int {
			results, r := b.run(0, append([]string{seed, expression}, flags...)...)
			expect("the number of mails", mail.received.Swap(0), r.Actions)
			fmt.Printf("| %s | %d | %d | %d | %d | %.2f | %.2f | %.4f | %.2f |\n", name, len(results), r.Documents, r.Failed, r.Triples,
				r.Seconds.Total, r.Seconds.Navigation, r.Seconds.Tests, r.Seconds.Actions)
			return len(results)
		}
		for _, e := range experiments() {
			for i, want := range e.results {
				expect("the number of results", measure(fmt.Sprintf("%s, parts 1–%d", e.name, i+1), e.seed, e.prefix(i+1)), want)
			}
			measure(e.name+", no tests or actions", e.seed, e.bare)
		}
	})
}

func (b *bench) budget() {
	b.withPaperWeb(func(flags []string) {
		e := experiments()[0]
		for _, documents := range []int{100, 200, 400} {
			args := append([]string{e.seed, "(dbo:influenced)+/dbo:director/owl:sameAs", "--max-documents", fmt.Sprint(documents)}, flags...)
			best, _ := b.run(3, args...)
			breadth, _ := b.run(3, append(args, "--breadth-first")...)
			row(fmt.Sprintf("Results for each fetch, within %d documents", documents), fmt.Sprintf("nearest first %.2f; breadth-first %.2f",
				float64(len(best))/float64(documents), float64(len(breadth))/float64(documents)), "")
		}
	})
}

func (b *bench) delegate() {
	b.withPaperWeb(func(flags []string) {
		b.env = append(b.env, strings.Fields(b.exec(0, b.binary, "env"))...)
		for host := range strings.SplitSeq(paperHosts, ",") {
			b.daemon("peer", "paper.trig", "--hosts", host)
		}
		for _, e := range experiments() {
			args := append([]string{e.seed, e.prefix(5), "--dry-run"}, flags...)
			var fetching, delegating samples
			var plain, delegated int64
			for range b.rounds {
				fetching.time(func() { _, r := b.run(0, args...); plain = r.Bytes })
				delegating.time(func() {
					results, r := b.run(0, append(args, "--delegate")...)
					expect("the number of results", len(results), e.results[4])
					delegated = r.Bytes
				})
			}
			row(e.name+" with `--delegate`", fmt.Sprintf("%d kB in %s; dereferencing %d kB in %s", delegated/1000, delegating, plain/1000, fetching),
				fmt.Sprintf("1/%.0f of the bytes", float64(plain)/float64(delegated)))
		}
	})
}

// mailbox is an SMTP server that counts its messages.
type mailbox struct {
	server   *smtp.Server
	address  string
	received atomic.Int64
}

func startMailbox() *mailbox {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	m := &mailbox{address: listener.Addr().String()}
	m.server = smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return m, nil }))
	go func() { _ = m.server.Serve(listener) }()
	return m
}

func (*mailbox) Reset()                               {}
func (*mailbox) Logout() error                        { return nil }
func (*mailbox) Mail(string, *smtp.MailOptions) error { return nil }
func (*mailbox) Rcpt(string, *smtp.RcptOptions) error { return nil }

func (m *mailbox) Data(message io.Reader) error {
	m.received.Add(1)
	_, err := io.Copy(io.Discard, message)
	return err
}
