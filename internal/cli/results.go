package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

func resultsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "results ID",
		GroupID:           reading,
		Short:             "Print a navigation's results so far",
		Example:           "  swget results people\n  swget results people --format csv > people.csv",
		Args:              arguments(1),
		ValidArgsFunction: completeIDs(1),
	}
	format := choice(cmd, "format", "the form of the results", "text", "jsonl", "csv")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withNavigation(cmd.Context(), args[0], func(s *store.Store, n store.Navigation) error {
			terms, err := output.NewTerms(os.Stdout, *format)
			if err != nil {
				return err
			}
			tail := cluster.Tail{Store: s, Number: n.Number, Observer: navigation.Observer{
				Results: func(page []rdf.Term) error { return writeTerms(terms, page) },
			}}
			if n, err = tail.Drain(cmd.Context()); err != nil {
				return err
			}
			if n.Status != navigation.Complete {
				say("%s is %s: these are its results so far", n.ID, n.Status)
			}
			return terms.Flush()
		})
	}
	return cmd
}
