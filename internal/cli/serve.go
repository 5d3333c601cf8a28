package cli

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/ui"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Keep the services, a worker, schedules and the web UI running",
		Long: `Keep the services and a worker running, so that commands start at once, --detach has somebody to
leave its work to, schedules run, and a navigation whose command was killed goes on.

It serves the web UI, its JSON API under /api/, and /healthz, /readyz and /metrics.
On any address but loopback the API needs a token.`,
		Example: `  swget serve
  swget serve --listen 127.0.0.1:9000 --log-format json
  SWGET_UI_TOKEN=$(cat token.txt) swget serve --listen :7480 --allow-host swget.example.org`,
	}
	d := new(daemon)
	d.bind(cmd, "127.0.0.1:7480")
	var door ui.Door
	cmd.Flags().StringVar(&door.Token, "token", "", "the `SECRET` that the web UI asks for; $SWGET_UI_TOKEN keeps it out of the process list")
	cmd.Flags().StringSliceVar(&door.Hosts, "allow-host", nil, "a host `NAME` by which the web UI is reached, beside localhost and addresses (repeatable)")
	files := cmd.Flags().String("allow-files", "", "let routes from the web UI name the files under this `DIR` as datasets")
	var shared ui.Shared
	// This runs before the port is opened and before any service starts.
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		if shared, err = ui.Share(*files); err != nil {
			return usage(fmt.Errorf("--allow-files: %w", err))
		}
		if d.listen == "" {
			return nil
		}
		door.Listen, door.Token = d.listen, cmp.Or(door.Token, os.Getenv("SWGET_UI_TOKEN"))
		return usage(door.Check())
	}
	d.prepare = func(_ context.Context, c *cluster.Cluster, mux *http.ServeMux, address net.Addr) error {
		// "localhost" is loopback only if the resolver says so.
		if err := (ui.Door{Listen: address.String(), Token: door.Token}).Check(); err != nil {
			return usage(err)
		}
		settings, err := connect.FromEnv()
		if err != nil {
			return err
		}
		handler, err := ui.New(c, ui.Config{Door: door, Home: settings.Home, Shared: shared})
		if err == nil {
			mux.Handle("/", handler)
		}
		return err
	}
	return cmd
}
