package cli

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/peer"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/source/web"
)

func peerCommands() []*cobra.Command { return []*cobra.Command{publishCommand(), peerCommand()} }

func peerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "peer FILE... --hosts HOST,...",
		Short: "Run a Dswget engine for some hosts",
		Long: `Evaluate navigations where the data is. A client that runs with --delegate sends the peer its expression
and pairs, and gets results back in place of descriptions. The peer reads the files as swget publish does.
It fetches nothing, performs no action, and needs only SWGET_NATS_URL.

A request that passes a limit is refused, and its client turns to HTTP.`,
		Example: `  SWGET_NATS_URL=nats://user:password@nats.example.org swget peer dump.nq.gz --hosts example.org
  env $(swget env) swget peer examples/web.trig --hosts dbpedia.org,rdf.freebase.com`,
	}
	var provider provider
	provider.bind(cmd, "the file's URL")
	limits, flags := peer.DefaultLimits(), cmd.Flags()
	named := flags.StringSlice("hosts", nil, "answer for these comma-separated `HOSTS`; a subdomain is a host of its own")
	size := flags.String("max-size", "1GB", "send or receive at most this `SIZE` for one request")
	flags.IntVar(&limits.Requests, "max-requests", limits.Requests, "serve at most `N` requests at once")
	flags.IntVar(&limits.Pairs, "max-pairs", limits.Pairs, "handle at most `N` pairs for one request")
	flags.DurationVar(&limits.Time, "max-time", limits.Time, "work at most this `TIME` for one request")
	flags.Float64Var(&limits.Rate, "rate", limits.Rate, "handle at most `R` documents a second for one request; 0 is no limit")
	flags.DurationVar(&limits.Idle, "idle", limits.Idle, "forget a request that has been silent for this `TIME`")
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		var err error
		if limits.Bytes, err = parseBytes(*size); err != nil {
			return usage(err)
		}
		if limits.Requests < 1 || limits.Pairs < 1 || limits.Time <= 0 || limits.Idle <= 0 || limits.Rate < 0 {
			return usage(errors.New("--max-requests, --max-pairs, --max-time and --idle must be positive, and --rate not negative"))
		}
		settings, err := connect.FromEnv()
		if err != nil {
			return usage(err)
		}
		if settings.NATSURL == "" {
			return usage(errors.New("SWGET_NATS_URL is not set: a peer joins the NATS server that its clients use. " +
				"Set it to that server's URL, or try one beside `swget serve` with: env $(swget env) swget peer …"))
		}
		logger := provider.logger()
		web, err := provider.load(cmd.Context(), provider.files(files, "", logger), logger)
		if err != nil {
			return err
		}
		hosts, err := ownHosts(*named, web)
		if err != nil {
			return usage(err)
		}
		return runPeer(cmd, settings, web, hosts, limits, logger)
	}
	return cmd
}

func runPeer(cmd *cobra.Command, settings connect.Settings, web *publish.Web, hosts []string, limits peer.Limits, logger *slog.Logger) error {
	conn, err := connect.NATS(cmd.Context(), settings, logger)
	if err != nil {
		return err
	}
	defer conn.Close()
	engine, err := peer.Start(conn, web, hosts, limits, logger)
	if err != nil {
		return err
	}
	defer engine.Stop()
	logger.Info("ready", "hosts", strings.Join(hosts, ","))
	<-cmd.Context().Done()
	return nil
}

// parseBytes reads a size. A bare number is in MB, as it is for swget run.
func parseBytes(text string) (int64, error) {
	spelled := text
	if strings.Trim(text, "0123456789.") == "" {
		spelled += "MB"
	}
	size, err := humanize.ParseBytes(spelled)
	if err != nil || int64(size) <= 0 {
		return 0, fmt.Errorf("--max-size: %q is not a positive size, such as 50MB", text)
	}
	return int64(size), nil
}

// ownHosts refuses a host that the files have no document on: its peer would answer that every link there is dead.
func ownHosts(named []string, files *publish.Web) ([]string, error) {
	known := files.Hosts()
	const shown = 20
	choices := "the files have documents on " + strings.Join(known[:min(len(known), shown)], ", ")
	if len(known) > shown {
		choices += fmt.Sprintf(" and %d more", len(known)-shown)
	}
	var hosts []string
	for _, name := range named {
		if name = strings.TrimSpace(name); name == "" {
			continue
		}
		host := web.HostOf(name)
		if host == "" {
			host = web.HostOf("https://" + name)
		}
		if !slices.Contains(known, host) {
			if near, ok := suggest.Nearest(name, known); ok {
				choices = "did you mean " + near + "?"
			}
			return nil, fmt.Errorf("--hosts: no document is on %q; %s", name, choices)
		}
		hosts = append(hosts, host)
	}
	if len(hosts) == 0 {
		return nil, errors.New("name the hosts to answer for with --hosts; " + choices)
	}
	return slices.Compact(slices.Sorted(slices.Values(hosts))), nil
}
