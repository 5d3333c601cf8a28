package cli

import "github.com/spf13/cobra"

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Keep the services and a worker running",
		Long: `Keep the services and a worker running, so that commands start at once, --detach has somebody to
leave its work to, and a navigation whose command was killed goes on.

It serves /healthz, /readyz and /metrics.`,
		Example: "  swget serve\n  swget serve --listen 127.0.0.1:9000 --log-format json",
	}
	new(daemon).bind(cmd, "127.0.0.1:7480")
	return cmd
}
