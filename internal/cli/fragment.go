package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/store"
)

func fragmentCommands() []*cobra.Command {
	return []*cobra.Command{exportCommand(), whyCommand(), explainCommand()}
}

// withFragment runs a command on the fragment of a stored navigation.
func withFragment(ctx context.Context, id string, use func(*fragment.Reader, store.Navigation) error) error {
	return withNavigation(ctx, id, func(s *store.Store, n store.Navigation) error {
		reader, err := fragment.Open(ctx, s, n)
		if err == nil {
			err = use(reader, n)
		}
		return mistake(err)
	})
}
