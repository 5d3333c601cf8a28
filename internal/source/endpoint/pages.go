package endpoint

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/nautilod/swget/internal/rdf"
)

// A node that is too large for one answer is read in ranges of a key: the MD5 of each triple's far end. Such
// ranges need no sorting, do not depend on how a store orders text, hold about as many triples each, and stay
// apart when the data changes between pages. Where many triples share a far end, other keys part them.

const (
	farKey = iota
	predicateKey
	languageKey
	keys

	// keySpace is the number of values of a key's first eight hex digits.
	keySpace = 1 << 32
	// maxStrikes is how often in a row a page may fail. Each time it gets four times smaller.
	maxStrikes = 6
)

// span is a range of a key, without its end.
type span struct{ from, to int64 }

// scan reads one pattern of a want, page by page along one key.
type scan struct {
	want *want
	// branch is an index into the want's incoming patterns, or own.
	branch int
	// spelled is set if the node is given by strings, and noBlanks once blank far ends are left to links.
	spelled, noBlanks bool
	// left is what is still to be read, and width the extent of the next page along key.
	left  [keys]span
	key   int
	width int64
	// widest is the least width that has failed for no known number of rows, or 0.
	widest          int64
	strikes, rounds int
	tally           *tally
}

const own = -1

// tally checks that the pages of a pattern add up.
type tally struct {
	// stated is the count of the whole pattern before it was paged, or -1.
	stated, read int
	// restarts counts the times that the sum was wrong.
	restarts int
}

var everything = [keys]span{{0, keySpace}, {0, keySpace}, {0, keySpace}}

// page turns a want into scans.
func (w *want) page() (scans []*scan) {
	if !w.pending() {
		return nil
	}
	for branch := own; branch < len(incoming("?n", w.incoming)); branch++ {
		if branch != own || w.node.IsResource() {
			scans = append(scans, &scan{
				want: w, branch: branch, spelled: !writable(w.node), left: everything, width: keySpace, tally: &tally{stated: -1},
			})
		}
	}
	w.done, w.job.scans = true, append(w.job.scans, scans...)
	return scans
}

func (s *scan) far() string {
	if s.branch == own {
		return "?o"
	}
	return "?s"
}

// next returns the extent of the next page.
func (s *scan) next() [keys]span {
	page := s.left
	page[s.key].to = min(page[s.key].to, page[s.key].from+s.width)
	return page
}

// pattern asks for the triples within some spans. A term that has no key counts as the first.
func (s *scan) pattern(within [keys]span) string {
	node, pattern := "?n", ""
	switch {
	case s.spelled:
		pattern = spelledOut(s.want.node)
	case s.want.node.IsResource():
		node = write(s.want.node)
	default:
		pattern = values([]rdf.Term{s.want.node})
	}
	if s.branch == own {
		pattern += node + " ?p ?o . "
	} else {
		pattern += incoming(node, s.want.incoming)[s.branch]
	}
	// Without CONCAT, Virtuoso takes the language of an IRI for bound and drops the row.
	for key, text := range [keys]string{"STR(" + s.far() + ")", "STR(?p)", "CONCAT(LANG(" + s.far() + `), "")`} {
		if within[key] == everything[key] {
			continue
		}
		pattern += fmt.Sprintf("BIND(MD5(%s) AS ?k%d) ", text, key)
		if from := within[key].from; from > 0 {
			pattern += fmt.Sprintf(`FILTER(?k%d >= "%08x") `, key, from)
		}
		if to := within[key].to; to < keySpace {
			pattern += fmt.Sprintf(`FILTER(!BOUND(?k%d) || ?k%[1]d < "%08x") `, key, to)
		}
	}
	return pattern
}

func (c *call) readPages(ctx context.Context, j *job) error {
	if len(j.scans) > 0 {
		if err := c.mayBegin(); err != nil {
			return err
		}
	}
	for len(j.scans) > 0 {
		if err := c.readPage(ctx, j.scans[len(j.scans)-1]); err != nil {
			return err
		}
	}
	return nil
}

func (c *call) readPage(ctx context.Context, s *scan) error {
	page := s.next()
	if page[s.key].from == page[s.key].to {
		return c.finish(ctx, s)
	}
	pattern := s.pattern(page)
	if s.noBlanks {
		pattern += "FILTER(!isBlank(" + s.far() + ")) "
	}
	r, err := c.ask(ctx, pattern)
	if t := troubleOf(err); t != nil {
		return c.narrow(ctx, s, r, t)
	} else if err != nil {
		return err
	}
	if slices.ContainsFunc(r.rows, func(r row) bool { return !r.complete() }) {
		s.want.job.fail(causeUnreadable, "the answer has a row that is no triple")
		return nil
	}
	if err := c.meetBlanks(ctx, r.rows, s.want.node); err != nil {
		return err
	}
	for _, row := range r.rows {
		if s.want.node.Kind != rdf.KindLiteral || row.n == s.want.node {
			c.take(s.want, row)
		}
	}
	c.pace.whole(0, len(r.rows))
	s.tally.read += len(r.rows)
	s.left[s.key].from, s.strikes = page[s.key].to, 0
	fitting := float64(page[s.key].to-page[s.key].from) * min(c.pace.page()/float64(len(r.rows)+1), 4)
	if s.width = max((s.width+int64(fitting))/2, 1); s.widest > 0 {
		s.width, s.widest = min(s.width, s.widest/2+1), s.widest+s.widest/16
	}
	return nil
}

// narrow makes the next page smaller after some trouble with it. r is what arrived of it.
func (c *call) narrow(ctx context.Context, s *scan, r results, t *trouble) error {
	page, j := s.next(), s.want.job
	if page == everything && !s.noBlanks && r.count > len(r.rows) {
		s.tally.stated = r.count
	}
	if err := c.meetBlanks(ctx, r.rows, s.want.node); err != nil {
		return err
	}
	if !s.noBlanks && slices.ContainsFunc(r.rows, func(r row) bool { return r.far().Kind == rdf.KindBlank && !c.addresses(r.far()) }) {
		return c.countBlanks(ctx, s)
	}
	if t.kind == refused && !s.spelled && s.want.node.Kind != rdf.KindBlank && page == everything {
		s.spelled = true
		return nil
	}
	key, parts := s.bestKey(r.rows)
	if key != s.key {
		inner := *s
		inner.left, inner.key = page, key
		s.left[s.key].from = page[s.key].to
		s, j.scans = &inner, append(j.scans, &inner)
	}
	s.width = page[key].to - page[key].from
	if parts && r.count > len(r.rows) && s.width > 1 {
		s.width = max(int64(float64(s.width)*min(c.pace.page()/float64(r.count), 0.7)), 1)
		return nil
	}
	if s.strikes++; s.strikes <= maxStrikes && (t.kind != refused || s.strikes == 1) {
		s.widest, s.width = s.width, max(s.width/4, 1)
		return nil
	}
	// The fault may yet pass, so the engine gets to wait once.
	if s.rounds++; t.kind == unsure && s.rounds == 1 && c.options.Retries > 0 {
		s.strikes, s.widest = maxStrikes-2, 0
		return &t.Fault
	}
	j.fail(t.Cause, t.Detail)
	return nil
}

// bestKey returns the key that would best part some rows, and whether it does part them.
func (s *scan) bestKey(rows []row) (best int, parts bool) {
	var commonest [keys]int
	for key := range keys {
		counts := map[string]int{}
		for _, r := range rows {
			text := [keys]string{r.far().Value, r.p.Value, r.far().Language}[key]
			counts[text]++
			commonest[key] = max(commonest[key], counts[text])
		}
	}
	best = s.key
	for key := range keys {
		if 2*commonest[s.key] > len(rows) && commonest[key] < commonest[best] && s.left[key].to-s.left[key].from > 1 {
			best = key
		}
	}
	return best, commonest[best] < len(rows)
}

// countBlanks turns the blank far ends of what is left of a scan into links, since they have no key.
func (c *call) countBlanks(ctx context.Context, s *scan) error {
	r, err := c.ask(ctx, fmt.Sprintf("{ SELECT ?p (COUNT(*) AS ?s) (COUNT(DISTINCT ?b) AS ?o) WHERE { { SELECT ?p (%s AS ?b) WHERE { %s"+
		"FILTER(isBlank(%[1]s)) } } } GROUP BY ?p } FILTER(?s > 0) ", s.far(), s.pattern(s.left)))
	if t := troubleOf(err); t != nil {
		if s.strikes++; t.kind != unsure || s.strikes > maxStrikes {
			s.want.job.fail(t.Cause, t.Detail)
		}
		return nil
	} else if err != nil {
		return err
	}
	for _, row := range r.rows {
		rows, _ := strconv.Atoi(row.s.Value)
		blanks, _ := strconv.Atoi(row.o.Value)
		s.tally.read += rows
		s.want.job.link(s.want.node, row.p, s.branch != own).counted = blanks
	}
	s.noBlanks = true
	return nil
}

// finish ends a scan. The last one of a pattern checks that its pages gave as many rows as the whole has, or had
// at some time during the reading.
func (c *call) finish(ctx context.Context, s *scan) error {
	j, tally := s.want.job, s.tally
	last := len(j.scans) - 1
	if tally.stated >= 0 && tally.read != tally.stated && (last == 0 || j.scans[last-1].tally != tally) {
		r, err := c.ask(ctx, "{ SELECT (COUNT(*) AS ?n) WHERE { "+s.pattern(everything)+"} } ")
		if err != nil && troubleOf(err) == nil {
			return err
		}
		now := tally.stated
		if err == nil && len(r.rows) == 1 {
			now, _ = strconv.Atoi(r.rows[0].n.Value)
		}
		if tally.read < min(now, tally.stated) {
			if tally.restarts++; tally.restarts > 1 {
				j.fail(causeCut, fmt.Sprintf("the pages of the node gave %d of its %d triples", tally.read, now))
				return nil
			}
			tally.stated, tally.read, s.left, s.noBlanks = now, 0, everything, false
			return nil
		}
	}
	j.scans = j.scans[:last]
	return nil
}
