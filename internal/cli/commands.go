package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
)

func commands() []*cobra.Command {
	return slices.Concat(
		[]*cobra.Command{
			runCommand(), resumeCommand(), pauseCommand(), cancelCommand(), describeCommand(), queryCommand(),
			listCommand(), statusCommand(), resultsCommand(), sqlCommand(),
			serveCommand(), workerCommand(), envCommand(), servicesCommand(), versionCommand(), manualCommand(),
		},
		actionCommands(), harvestCommands(), fragmentCommands(), peerCommands(),
	)
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  arguments(0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Println(cmd.Root().Name(), "version", cmd.Root().Version)
			return err
		},
	}
}
