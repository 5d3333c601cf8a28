package cli

import (
	"slices"

	"github.com/spf13/cobra"
)

func commands() []*cobra.Command {
	return slices.Concat(
		[]*cobra.Command{
			runCommand(), resumeCommand(), pauseCommand(), cancelCommand(), describeCommand(), queryCommand(),
			listCommand(), statusCommand(), resultsCommand(), sqlCommand(),
			serveCommand(), workerCommand(), envCommand(), servicesCommand(),
		},
		actionCommands(), harvestCommands(), fragmentCommands(), peerCommands(),
	)
}
