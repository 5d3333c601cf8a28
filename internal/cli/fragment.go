package cli

import "github.com/spf13/cobra"

func fragmentCommands() []*cobra.Command { return nil }
