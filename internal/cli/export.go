package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/store"
)

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "export ID",
		GroupID: reading,
		Short:   "Write a navigation's descriptions, or the fragment that it walked",
		Long: `Write the triples of a navigation.

  all          every description that was read
  visited      the triples that a step followed
  successful   those of them that lie on a path from a seed to a result

Each triple comes once; in nq once for each document, whose URL is the graph name. All descriptions
as nq are a saved Web for --replay.`,
		Example: `  swget export people > people.nq
  swget export people --fragment successful --format dot | dot -Tsvg > people.svg
  swget export people --fragment visited -o people.graphml`,
		Args:              arguments(1),
		ValidArgsFunction: completeIDs(1),
	}
	part := choice(cmd, "fragment", "which triples", string(fragment.All), string(fragment.Visited), string(fragment.Successful))
	format := choice(cmd, "format", "the form of the triples", fragment.Formats()...)
	file := cmd.Flags().StringP("output", "o", "-", "write to `FILE`, by default in the format that its name ends in")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(*file), "."))
		if !cmd.Flags().Changed("format") && slices.Contains(fragment.Formats(), ending) {
			*format = ending
		}
		if *file == "" {
			return usage(errors.New("--output is empty: name a file, or leave it out"))
		}
		if err := checkWritable(*file); err != nil {
			return usage(fmt.Errorf("--output: %w", err))
		}
		return withFragment(cmd.Context(), args[0], func(reader *fragment.Reader, n store.Navigation) error {
			err := writeFile(*file, func(w io.Writer) error { return reader.Export(cmd.Context(), w, fragment.Part(*part), *format) })
			if err == nil && n.Status != navigation.Complete {
				say("%s is %s: this is what it has found so far", n.ID, n.Status)
			}
			return err
		})
	}
	return cmd
}
