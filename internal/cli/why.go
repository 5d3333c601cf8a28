package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

func whyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "why ID NODE",
		GroupID: reading,
		Short:   "Show how a navigation came to a node, or why the node is no result",
		Long: `Show a shortest path from a seed to a node, with the document of each triple. For a node that was
reached and is no result, name the test, flag, failed dereference or budget that stopped it.

NODE is an IRI, a prefixed name, or a literal or blank node as swget results prints it.`,
		Example: `  swget why films fb:BlueVelvet
  swget why films http://dbpedia.org/resource/QuentinTarantino
  swget why labels '"Rome"@en' --format json`,
		Args:              arguments(2),
		ValidArgsFunction: completeIDs(1),
	}
	format := choice(cmd, "format", "the form of the answer", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withFragment(cmd.Context(), args[0], func(reader *fragment.Reader, n store.Navigation) error {
			node, err := reader.ParseNode(cmd.Context(), args[1])
			if err != nil {
				return err
			}
			explanation, err := reader.Why(cmd.Context(), node)
			if err != nil {
				return err
			}
			if *format == "json" {
				return writeJSON(os.Stdout, explanation, "  ")
			}
			_, err = fmt.Print(wordExplanation(reader, n.ID, explanation))
			return err
		})
	}
	return cmd
}

func wordExplanation(reader *fragment.Reader, id string, e fragment.Explanation) string {
	var text strings.Builder
	line := func(format string, args ...any) { text.WriteString(output.Safe(fmt.Sprintf(format, args...)) + "\n") }
	switch node := output.Term(e.Node.Term); {
	case e.Node.Result:
		line("%s is a result of %s", node, id)
	case e.Reached:
		line("%s was reached by %s, but is no result", node, id)
	default:
		line("%s was never reached by %s", node, id)
	}
	for _, reason := range e.Reasons {
		line("  %s", reason.Message)
	}
	if !e.Reached {
		return text.String()
	}
	seed, triples, moved := e.Node.Term, 0, false
	for i, edge := range e.Path {
		if i == 0 {
			seed = edge.From
		}
		if edge.Triple != nil {
			triples++
		}
		moved = moved || edge.Subjects != nil
	}
	switch line(""); {
	case triples > 0:
		line("From the seed %s, along %s:", reader.Label(seed), english.Plural(triples, "triple", ""))
	case moved:
		line("From the seed %s:", reader.Label(seed))
	default:
		line("It is a seed.")
	}
	for _, edge := range e.Path {
		if edge.Subjects != nil {
			line("  %s <#> %s", reader.Label(edge.From), reader.Label(edge.To))
			line("      a subject in %s", edge.Subjects.Document)
			continue
		}
		t := edge.Triple
		if t == nil {
			line("  %s passes %s", reader.Label(edge.From), edge.Label)
			continue
		}
		line("  %s %s %s", reader.Label(t.Subject), edge.Label, reader.Label(t.Object))
		source := "in " + cmp.Or(t.Source, t.Document)
		if edge.Inverse {
			source += ", followed backwards"
		}
		if edge.StandIn != "" {
			source += fmt.Sprintf(", where %s stands in for %s", reader.Label(rdf.IRI(edge.StandIn)), reader.Label(edge.From))
		}
		line("      %s", source)
	}
	return text.String()
}
