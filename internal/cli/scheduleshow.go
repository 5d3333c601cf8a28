package cli

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
)

// shownSeeds keeps a long list of seeds from burying the rest.
const shownSeeds = 20

func scheduleShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "show NAME",
		Short:             "Show a schedule's route, without secrets, and its last runs",
		Example:           "  swget schedule show films\n  swget schedule show films --runs 30",
		Args:              arguments(1),
		ValidArgsFunction: completeSchedules,
	}
	runs := cmd.Flags().Uint16("runs", 10, "show the last `N` runs")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withStore(cmd.Context(), func(s *store.Store) error {
			schedule, err := harvest.Show(cmd.Context(), s, args[0], int(*runs))
			if err != nil {
				return mistake(err)
			}
			r, err := s.ScheduleRoute(cmd.Context(), schedule.Number)
			if err != nil {
				return err
			}
			for _, fact := range slices.Concat(scheduleFacts(schedule), routeFacts(r)) {
				if _, err := fmt.Printf("%-18s %s\n", fact.name+":", output.Safe(fact.value)); err != nil {
					return err
				}
			}
			return printRuns(schedule)
		})
	}
	return cmd
}

type fact struct{ name, value string }

func scheduleFacts(s harvest.Schedule) []fact {
	next, success := "paused", "none"
	if !s.Paused {
		next = s.Next.Format(time.RFC3339)
	}
	if s.SucceededAt != nil {
		success = s.SucceededAt.UTC().Format(time.RFC3339)
	}
	return []fact{{"name", s.Name}, {"cron", s.Cron}, {"timezone", s.Timezone}, {"next run", next},
		{"current run", cmp.Or(s.Current, "none")}, {"last success", success}}
}

// routeFacts names each setting by its flag, and leaves out those that are at their default.
func routeFacts(r route.Route) (facts []fact) {
	for _, seed := range r.Seeds[:min(len(r.Seeds), shownSeeds)] {
		facts = append(facts, fact{"seed", route.Masked(seed)})
	}
	if more := len(r.Seeds) - shownSeeds; more > 0 {
		facts = append(facts, fact{"seed", fmt.Sprintf("and %d more", more)})
	}
	facts = append(facts, fact{"expression", r.PublicExpression()})
	for _, name := range slices.Sorted(maps.Keys(r.Prefixes)) {
		facts = append(facts, fact{"prefix", name + "=" + r.Prefixes[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(r.Definitions)) {
		facts = append(facts, fact{"define", name + "=" + route.Masked(r.Definitions[name])})
	}
	source := func(flag string, all []route.Source) {
		for _, s := range all {
			facts = append(facts, fact{flag, strings.TrimPrefix(s.Host+"=", "=") + route.WithoutSecrets(s.Location)})
		}
	}
	source("dataset", r.Datasets)
	source("sparql", r.Endpoints)
	defaults := settingFacts(route.Default())
	facts = append(facts, slices.DeleteFunc(settingFacts(r), func(f fact) bool { return slices.Contains(defaults, f) })...)
	for _, header := range r.Secrets.Headers {
		facts = append(facts, fact{"header", header.Host + "=" + header.Name + ": ***"})
	}
	for _, login := range r.Secrets.OAuth {
		facts = append(facts, fact{"oauth", login.Host + "=" + route.WithoutSecrets(login.TokenURL)})
	}
	return facts
}

func settingFacts(r route.Route) []fact {
	n, b, h, s := r.Network, r.Budgets, r.Harvest, r.Secrets
	on, count := strconv.FormatBool, func(n int64) string { return strconv.FormatInt(n, 10) }
	maxRemoved, notify := "", s.Notify
	if h.MaxRemoved != nil {
		maxRemoved = h.MaxRemoved.String()
	}
	// The path of a chat's webhook is its secret.
	if u, err := url.Parse(notify); err == nil && u.Host != "" {
		notify = u.Scheme + "://" + u.Host + "/***"
	}
	return []fact{
		{"replay", r.Replay}, {"web-fallback", on(r.WebFallback)}, {"latest", on(r.Latest)}, {"dataset-contained", on(r.DatasetContained)},
		{"both-ways", on(r.BothWays)}, {"domains", strings.Join(r.Domains, ",")}, {"max-der-triples", strconv.Itoa(r.MaxDerTriples)},
		{"keep-skipped", on(r.KeepSkipped)}, {"save-graph", on(r.FetchResults)}, {"exact-iris", on(r.ExactIRIs)}, {"strict", on(r.Strict)},
		{"dry-run", on(r.DryRun)}, {"delegate", on(r.Delegate)}, {"breadth-first", on(r.BreadthFirst)}, {"test-timeout", r.TestTimeout.String()},
		{"max-results", count(b.MaxResults)}, {"max-documents", count(b.MaxDocuments)}, {"max-size", count(b.MaxBytes) + "B"}, {"timeout", b.Timeout.String()},
		{"per-host", strconv.Itoa(n.PerHost)}, {"rate", fmt.Sprint(n.Rate)}, {"retries", strconv.Itoa(n.Retries)}, {"patience", n.PatienceOrDefault().String()},
		{"timeout-der", n.TimeoutDer.String()}, {"max-doc-size", count(n.MaxDocSize) + "B"}, {"revalidate", on(n.Revalidate)}, {"user-agent", n.UserAgent},
		{"ignore-robots", on(n.IgnoreRobots)}, {"allow-private", on(n.AllowPrivate)}, {"proxy", route.WithoutSecrets(s.Proxy)},
		{"action-attempts", strconv.Itoa(r.Actions.Attempts)}, {"smtp", route.WithoutSecrets(s.SMTP)}, {"mail-to", r.Actions.MailTo}, {"mail-from", r.Actions.MailFrom},
		{"max-stale", max(cmp.Or(h.MaxStale, route.DefaultMaxStale), 0).String()}, {"only-changed", on(h.OnlyChanged)}, {"max-removed", maxRemoved},
		{"mirror", route.WithoutSecrets(s.Mirror)}, {"notify", notify}, {"keep", strconv.Itoa(h.Keep)},
	}
}

func printRuns(s harvest.Schedule) error {
	if _, err := fmt.Println(); err != nil || len(s.Runs) == 0 {
		return err
	}
	rows, err := output.NewRows(os.Stdout, "table", []string{"run", "status", "results", "added", "removed", "documents_changed", "stale", "current"})
	if err != nil {
		return err
	}
	for _, run := range s.Runs {
		count := func(n int64) output.Cell { return output.Cell{Text: strconv.FormatInt(n, 10), Kind: output.Number} }
		var added, removed, changed output.Cell
		if c := run.Changes; c != nil {
			added, removed, changed = count(c.ResultsAdded), count(c.ResultsRemoved), count(c.DocumentsAdded+c.DocumentsChanged+c.DocumentsRemoved)
		}
		current := map[bool]string{true: "yes"}[run.ID == s.Current]
		if err := rows.Write([]output.Cell{
			text(run.ID), text(run.Standing()), count(run.Shown(run.Budgets)), added, removed, changed, count(run.Stale), optional(current),
		}); err != nil {
			return err
		}
	}
	if err := rows.Close(); err != nil {
		return err
	}
	if last := slices.IndexFunc(s.Runs, func(n store.Navigation) bool { return n.Status != navigation.Running }); last >= 0 {
		if event, why := harvest.Trouble(s.Runs[last]); event != "" {
			say("%s", output.Safe(why))
		}
	}
	return nil
}
