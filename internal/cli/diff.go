package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

func diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "diff OLD NEW",
		GroupID: reading,
		Short:   "Show the results and triples added and removed between two navigations",
		Long: `Show the results and triples added and removed between two navigations. Given only the name of a
schedule, it compares that schedule's current run with the one that was current before.

  ! failed URL: …       NEW could not read the document; its triples are not listed as removed
  ! gone URL: …         NEW got 404 or 410; its triples are listed as removed
  ! recovered URL: …    OLD could not read it; its triples are listed as added
  - NODE, + NODE        a result
  - S P O DOCUMENT .    a triple, in N-Quads; likewise +

--format patch writes the triples as RDF Patch, with each document as a graph.`,
		Example: `  swget diff films-20261219-060000 films-20261220-060000
  swget diff films --only results
  swget diff monday tuesday --format jsonl`,
		Args:              func(cmd *cobra.Command, args []string) error { return arguments(min(max(len(args), 1), 2))(cmd, args) },
		ValidArgsFunction: completeIDs(2),
	}
	format := choice(cmd, "format", "the form of the changes", "text", "jsonl", "csv", "patch")
	only := choice(cmd, "only", "compare only these", "all", "results", "triples")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *format == "patch" && *only == "results" {
			return usage(errors.New("RDF Patch has triples only: leave out --only results, or choose another --format"))
		} else if *format == "patch" {
			*only = "triples"
		}
		return withStore(cmd.Context(), func(s *store.Store) error {
			d, err := findDiff(cmd.Context(), s, args)
			if err != nil {
				return mistake(err)
			}
			d.Only = map[string]harvest.Kind{"results": harvest.Result, "triples": harvest.Triple}[*only]
			return printDiff(cmd.Context(), d, *format)
		})
	}
	return cmd
}

func findDiff(ctx context.Context, s *store.Store, args []string) (d harvest.Diff, err error) {
	d.Store = s
	if len(args) == 2 {
		if d.Old, err = s.Resolve(ctx, args[0]); err == nil {
			d.New, err = s.Resolve(ctx, args[1])
		}
		return d, err
	}
	runs, err := s.AcceptedRuns(ctx, args[0], 2)
	if err == nil {
		err = warnOfLaterRuns(ctx, s, args[0], runs)
	}
	if err != nil {
		return d, err
	}
	if len(runs) < 2 {
		return d, usage(fmt.Errorf("%q is not a schedule with two complete runs: name two navigations, as in swget diff OLD NEW", args[0]))
	}
	d.Old, d.New = runs[1], runs[0]
	return d, nil
}

// warnOfLaterRuns keeps an old diff from passing for today's.
func warnOfLaterRuns(ctx context.Context, s *store.Store, name string, accepted []store.Navigation) error {
	latest, err := s.Runs(ctx, name, "", 2)
	for _, run := range latest {
		if event, text := harvest.Trouble(run); event != "" && (len(accepted) == 0 || run.Number > accepted[0].Number) {
			say("warning: a later run is left out: %s", output.Safe(text))
			break
		}
	}
	return err
}

func printDiff(ctx context.Context, d harvest.Diff, format string) error {
	write, flush, err := changeWriter(format)
	if err != nil {
		return err
	}
	type sort struct {
		harvest.Kind
		harvest.Verb
	}
	counts := map[sort]int{}
	err = d.Each(ctx, func(c harvest.Change) error {
		counts[sort{c.Kind, c.Verb}]++
		return write(c)
	})
	if flushing := flush(err == nil); err == nil {
		err = flushing
	}
	if err != nil {
		return err
	}
	var parts []string
	for _, kind := range []harvest.Kind{harvest.Result, harvest.Triple} {
		if d.Only == "" || d.Only == kind {
			parts = append(parts, fmt.Sprintf("%s added and %d removed",
				english.Plural(counts[sort{kind, harvest.Added}], string(kind), ""), counts[sort{kind, harvest.Removed}]))
		}
	}
	say("from %s to %s: %s", d.Old.ID, d.New.ID, strings.Join(parts, "; "))
	if failed := counts[sort{harvest.Document, harvest.Failed}]; failed > 0 {
		consequence := "what is listed as removed may only have been out of reach"
		if int64(failed) <= d.New.Stale {
			consequence = "the baseline's descriptions stand in"
		}
		say("%s failed in %s: %s", english.Plural(failed, "document", ""), d.New.ID, consequence)
	}
	for _, n := range []store.Navigation{d.Old, d.New} {
		if n.Status != navigation.Complete {
			say("%s is %s: what it has not reached counts as a change", n.ID, n.Status)
		}
	}
	return nil
}

// changeWriter returns a flush that is told whether all the changes have been written.
func changeWriter(format string) (write func(harvest.Change) error, flush func(whole bool) error, err error) {
	if format == "patch" {
		patch := harvest.NewPatch(os.Stdout)
		return patch.Write, patch.Close, nil
	}
	if format == "text" {
		out := bufio.NewWriter(os.Stdout)
		return func(c harvest.Change) error { _, err := fmt.Fprintln(out, changeLine(c)); return err }, func(bool) error { return out.Flush() }, nil
	}
	rows, err := output.NewRows(os.Stdout, format, []string{"kind", "change", "node", "subject", "predicate", "object", "document", "error"})
	if err != nil {
		return nil, nil, err
	}
	return func(c harvest.Change) error {
		row := []output.Cell{text(string(c.Kind)), text(string(c.Verb))}
		for _, term := range []rdf.Term{c.Node, c.Triple.Subject, c.Triple.Predicate, c.Triple.Object} {
			cell := optional(output.Term(term))
			if format == "jsonl" && !term.IsZero() {
				encoded, err := term.MarshalJSON()
				if err != nil {
					return err
				}
				cell = output.Cell{Text: string(encoded), Kind: output.JSON}
			}
			row = append(row, cell)
		}
		return rows.Write(append(row, optional(c.Document), optional(c.Error)))
	}, func(bool) error { return rows.Close() }, nil
}

func optional(s string) (cell output.Cell) {
	if s != "" {
		cell = text(s)
	}
	return cell
}

func changeLine(c harvest.Change) string {
	sign := "- "
	if c.Verb == harvest.Added {
		sign = "+ "
	}
	switch c.Kind {
	case harvest.Result:
		return sign + output.Term(c.Node)
	case harvest.Triple:
		return output.Safe(fmt.Sprintf("%s%s %s %s %s .", sign, c.Triple.Subject, c.Triple.Predicate, c.Triple.Object, rdf.IRI(c.Document)))
	}
	return output.Safe(fmt.Sprintf("! %s %s: %s", c.Verb, c.Document, c.Error))
}
