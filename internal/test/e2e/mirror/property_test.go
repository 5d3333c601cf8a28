package mirror_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/actiontest"
	"github.com/nautilod/swget/internal/test/e2e"
)

const people = 16

// person is a document of the model. One that does not exist is nil.
type person struct {
	name  string
	knows []int
}

type model [people]*person

func (m *model) edit(random *rand.Rand, run int) {
	for edit := range random.IntN(5) {
		i := random.IntN(people)
		switch name := fmt.Sprintf("n%d-%d-%d", i, run, edit); {
		case m[i] == nil:
			m[i] = &person{name, []int{random.IntN(people)}}
		case random.IntN(4) == 0 && i != 0:
			m[i] = nil
		case random.IntN(2) == 0:
			m[i] = &person{name, m[i].knows}
		default:
			m[i] = &person{m[i].name, append(slices.Clone(m[i].knows[random.IntN(2):]), random.IntN(people))}
		}
	}
}

// text writes a document in a new order each time, so that its blank nodes swap their labels too.
func (p *person) text(random *rand.Rand, i int) string {
	if p == nil {
		return ""
	}
	lines := []string{fmt.Sprintf(`<%d> :name %q .`, i, p.name), fmt.Sprintf(`<%d> :account [ :nick "x" ] .`, i), fmt.Sprintf(`<%d> :account [ :nick "y" ] .`, i)}
	for _, other := range p.knows {
		lines = append(lines, fmt.Sprintf("<%d> :knows <%d> .", i, other))
	}
	random.Shuffle(len(lines), func(a, b int) { lines[a], lines[b] = lines[b], lines[a] })
	return strings.Join(lines, "\n")
}

// reached returns the documents that exist and that a path leads to.
func (m *model) reached() (seen model) {
	for open := []int{0}; len(open) > 0; open = open[1:] {
		if i := open[0]; m[i] != nil && seen[i] == nil {
			seen[i], open = m[i], append(open, m[i].knows...)
		}
	}
	return seen
}

// triples returns those of the documents, each with its graph first and with _ for any blank node.
func (m *model) triples(site string) (triples []string) {
	for i, p := range m {
		if p == nil {
			continue
		}
		url := fmt.Sprint(site, "/", i)
		add := func(subject, predicate, object string) {
			triples = append(triples, url+" "+subject+" "+foaf+predicate+" "+object)
		}
		add(url, "name", p.name)
		for _, nick := range []string{"x", "y"} {
			add(url, "account", "_")
			add("_", "nick", nick)
		}
		for _, other := range slices.Compact(slices.Sorted(slices.Values(p.knows))) {
			add(url, "knows", fmt.Sprint(site, "/", other))
		}
	}
	return slices.Sorted(slices.Values(triples))
}

var punctuation = regexp.MustCompile(`[<>"]| \.$|(_):\S+`)

func plain(lines []string) []string {
	for i, line := range lines {
		lines[i] = punctuation.ReplaceAllString(line, "$1")
	}
	return slices.Sorted(slices.Values(lines))
}

func (g *graphStore) triples() (lines []string) {
	for name, text := range g.content() {
		for _, line := range e2e.Lines(text) {
			lines = append(lines, name+" "+line)
		}
	}
	return plain(lines)
}

// SWGET_TEST_SEED and SWGET_TEST_RUNS choose another history, and a longer one.
func TestAHarvestIsAMirror(t *testing.T) {
	seed, _ := strconv.ParseUint(os.Getenv("SWGET_TEST_SEED"), 10, 64)
	runs, _ := strconv.Atoi(os.Getenv("SWGET_TEST_RUNS"))
	random := rand.New(rand.NewPCG(seed, 14))
	m := e2e.New(t)
	m.Serve()
	worker, _ := m.Daemon("worker")
	web, mirror, hook := newSite(t, map[string]string{}), newGraphStore(t), actiontest.NewHook(t)
	s := add(t, m, "people", web.URL+"/0", `foaf:knows*/post("`+hook.URL+`")[SELECT ?n ?a { ?ctx foaf:name ?n; foaf:account ?a }]/foaf:name`,
		"--only-changed", "--mirror", mirror.URL, "--keep", "2", "--action-attempts", "2")

	// truth is the site, and current what the current run should have of it.
	var truth, current model
	for i := range truth {
		truth[i] = &person{fmt.Sprint("n", i), []int{(2*i + 1) % people, (2*i + 2) % people}}
	}
	posted, keys := map[string]string{}, map[string]bool{}
	mishaps := []string{"", "documents", "mirror", "", "outage", "kill", "documents", ""}
	for run := range cmp.Or(runs, 2*len(mishaps)) {
		mishap, visible := mishaps[run%len(mishaps)], model{}
		truth.edit(random, run)
		for i, p := range truth {
			text := p.text(random, i)
			if visible[i] = p; mishap != "" && i > 0 && random.IntN(4) == 0 {
				text, visible[i] = slices.Sorted(maps.Keys(faults))[random.IntN(len(faults))], current[i]
			}
			// With no copy to hold it against, a page of HTML is a document like any other.
			if current[i] == nil && (text == "notice" || text == "login") {
				text = "403"
			}
			web.set(fmt.Sprint("/", i), text)
		}
		web.set("*", map[string]string{"outage": []string{"reset", "500", "anubis", "401"}[random.IntN(4)]}[mishap])
		mirror.setDown(mishap == "mirror")
		before := mirror.content()
		if mishap == "kill" {
			web.HoldAfter(1)
		}
		id := s.start()
		if mishap == "kill" {
			e2e.Eventually(t, "a request in flight", web.Holding)
			worker.Signal(syscall.SIGKILL)
			web.Release()
			worker, _ = m.Daemon("worker")
		}
		what := fmt.Sprintf("seed %d, run %d (%s)", seed, run, mishap)
		status, _, _ := strings.Cut(s.await(id), "|")
		if mishap == "outage" {
			e2e.Equal(t, what, status, "failed")
		} else {
			e2e.Equal(t, what, status, "complete")
			current = visible.reached()
		}

		want := current.triples(web.URL)
		e2e.Same(t, what+": current_triples", plain(strings.Split(m.Value("select concat_ws(' ', document, subject, predicate, object) from current_triples"), ";")), want)
		var names []string
		for _, p := range current {
			if p != nil {
				names = append(names, p.name)
			}
		}
		e2e.Same(t, what+": current_results", plain(strings.Split(m.Value("select node from current_results"), ";")), plain(names))
		if mishap == "mirror" || mishap == "outage" {
			e2e.Equal(t, what+": the mirror is left alone", maps.Equal(mirror.content(), before), true)
		} else {
			e2e.Same(t, what+": the mirror", mirror.triples(), want)
		}

		// An attempt that a killed worker began is made again, under the same key.
		for _, request := range hook.Requests() {
			key, firing := request.Header.Get("Idempotency-Key"), e2e.Decode[navigation.Firing](t, request.Body)
			if node, name := firing.Node.Value, firing.Rows[0]["n"].Value; !keys[key] {
				if posted[node] == name && strings.Contains(before[node], name) {
					t.Errorf("%s: %s was posted again", what, name)
				}
				keys[key], posted[node] = true, name
			}
		}
		for i, p := range current {
			if p != nil {
				e2e.Equal(t, what+": the last post", posted[fmt.Sprint(web.URL, "/", i)], p.name)
			}
		}
		if t.Failed() {
			t.Fatal(m.Run(0, "status", id).Stdout)
		}
	}
}
