package cli

import "github.com/spf13/cobra"

func harvestCommands() []*cobra.Command {
	return []*cobra.Command{scheduleCommand(), diffCommand(), pruneCommand()}
}
