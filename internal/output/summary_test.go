package output

import (
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
)

func summarize(r navigation.Report) string {
	var out strings.Builder
	Summary(&out, r)
	return out.String()
}

func TestSummaryOfACleanRun(t *testing.T) {
	equal(t, summarize(navigation.Report{
		ID: "people", Status: navigation.Complete, Results: 183, Documents: 1, Triples: 2345, Bytes: 1_200_000, Pairs: 367,
		Seconds: navigation.Seconds{Total: 1.234, Navigation: 1.2, Tests: 0.034},
	}), `Navigation people complete: 183 results in 1.2s
  read      1 document, 2,345 triples, 1.2 MB; 367 pairs visited
  time      navigation 1.2s, tests 34ms, actions 0s
`)
}

func TestSummaryOfATroubledRun(t *testing.T) {
	equal(t, summarize(navigation.Report{
		Status: navigation.Stopped, StopReason: "max-size", Frontier: 4, Failed: 9, Skipped: 2, Warnings: 3,
		Actions: 5, ActionsPending: 2, ActionsFailed: 1, TestsTimedOut: 1,
		Seconds: navigation.Seconds{Total: 3725.4, Navigation: 3725.4, Actions: 0.0001},
		Problems: []navigation.Problem{
			{Outcome: "failed", Cause: "HTTP 404", Host: "a.example", Count: 5, Example: "http://a.example/\x1b"},
			{Outcome: "failed", Cause: "timeout", Host: "b.example", Count: 1, Example: "http://b.example/"},
		},
		Hints: []string{"try ^foaf:knows\a"},
	}), `Navigation stopped, its --max-size budget spent: 0 results in 1h2m5s
  read      0 documents, 0 triples, 0 B; 0 pairs visited
  time      navigation 1h2m5s, tests 0s, actions <1ms
  left      4 documents in the frontier
  actions   5 fired, 2 pending, 1 failed for good
  tests     1 timed out, so results may be missing; --test-timeout allows more time
  warnings  3; swget describe URL shows those of one document
  failed    5 on a.example: HTTP 404 (such as http://a.example/\u001B)
            1 on b.example: timeout (http://b.example/)
            and 3 more
  skipped   2
  hint      try ^foaf:knows\u0007
`)
}

func TestSummaryNamesTheFlagForPrivateAddresses(t *testing.T) {
	equal(t, summarize(navigation.Report{
		Status: navigation.Complete, Results: 2, Skipped: 1,
		Problems: []navigation.Problem{{Outcome: "skipped", Cause: "private address", Host: "10.0.0.1", Count: 1}},
	}), `Navigation complete: 2 results in 0s
  read      0 documents, 0 triples, 0 B; 0 pairs visited
  time      navigation 0s, tests 0s, actions 0s
  skipped   1 on 10.0.0.1: private address
  hint      --allow-private lets links lead to private addresses
`)
}

func TestSummaryOfFailedActions(t *testing.T) {
	equal(t, summarize(navigation.Report{
		ID: "films", Status: navigation.Complete, Actions: 9, ActionsFailed: 6,
		Problems: []navigation.Problem{
			{Outcome: navigation.OutcomeActionFailed, Cause: "http://h.example/: HTTP 410 Gone", Host: "post", Count: 3, Example: "http://a.example/1"},
			{Outcome: navigation.OutcomeActionFailed, Cause: "SMTP 550 \x1b", Host: "sendEmail", Count: 1, Example: "http://a.example/2"},
		},
	}), `Navigation films ended incomplete: 0 results in 0s
  read      0 documents, 0 triples, 0 B; 0 pairs visited
  time      navigation 0s, tests 0s, actions 0s
  actions   9 fired, 6 failed for good
            3 of post: http://h.example/: HTTP 410 Gone (such as at http://a.example/1)
            1 of sendEmail: SMTP 550 \u001B (at http://a.example/2)
            and 2 more
`)
}

func TestSummaryStaysShort(t *testing.T) {
	r := navigation.Report{Status: navigation.Complete, Skipped: 200}
	for range 100 {
		r.Problems = append(r.Problems, navigation.Problem{Outcome: "skipped", Cause: "robots.txt", Count: 2})
	}
	if got := summarize(r); strings.Count(got, "robots.txt") != shownProblems || !strings.HasSuffix(got, "and 184 more\n") {
		t.Errorf("got:\n%s", got)
	}
}

func TestHeadlines(t *testing.T) {
	equal(t, headline(navigation.Report{ID: "a", Status: navigation.Complete, ActionsFailed: 1}), "Navigation a ended incomplete: 0 results in 0s")
	equal(t, headline(navigation.Report{ID: "a", Status: navigation.Failed, StopReason: "disk full"}), "Navigation a failed after 0 results in 0s: disk full")
	equal(t, headline(navigation.Report{ID: "a", Status: navigation.Paused, Results: 1}), "Navigation a paused: 1 result in 0s")
}
