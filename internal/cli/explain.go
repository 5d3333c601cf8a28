package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/route/routeflag"
)

func explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "explain EXPRESSION",
		GroupID: navigating,
		Short:   "Show the automaton of an expression",
		Long: `Show the automaton that an expression compiles to. Seeds start in state 0, and a node that reaches
a final state is a result. The states are those of the views pairs and edges. Nothing is fetched, and
no service starts.`,
		Example: `  swget explain '(owl:sameAs)*/<_>'
  swget explain 'foaf:knows+[Named]' --define 'Named=ASK { ?ctx foaf:name ?n }'
  swget explain -f examples/films.yaml --format dot | dot -Tsvg > films.svg`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && cmd.Flags().Changed("file") {
				return nil
			}
			return arguments(1)(cmd, args)
		},
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	flags := routeflag.BindExpression(cmd.Flags())
	format := choice(cmd, "format", "dot is for Graphviz", "text", "dot")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		automaton, err := flags.Automaton(append(args, "")[0], os.Stdin)
		if err != nil {
			return usage(err)
		}
		if *format == "dot" {
			_, err = fmt.Print(automaton.DOT())
		} else {
			_, err = fmt.Print(automaton)
		}
		return err
	}
	return cmd
}
