package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	temporal "go.temporal.io/sdk/worker"

	"github.com/nautilod/swget/internal/output/version"
	"github.com/nautilod/swget/internal/route/routeflag"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/services/stack"
	"github.com/nautilod/swget/worker"
)

// daemon is what serve and worker share: a standing worker, its log and its HTTP port.
type daemon struct {
	listen      string
	concurrency int
	maxMemory   string
	drain       time.Duration
	logFormat   *string
	logLevel    *string
	// prepare, if set, adds to the routes and starts what else the command runs until ctx ends.
	prepare func(ctx context.Context, c *cluster.Cluster, mux *http.ServeMux, address net.Addr) error
}

func (d *daemon) bind(cmd *cobra.Command, listen string) {
	cmd.GroupID, cmd.Args = operating, arguments(0)
	cmd.Flags().StringVar(&d.listen, "listen", listen, "the `ADDRESS` to serve HTTP on")
	cmd.Flags().IntVar(&d.concurrency, "concurrency", worker.DefaultConcurrency, "requests in flight, over all hosts")
	cmd.Flags().StringVar(&d.maxMemory, "max-memory", "", routeflag.MemoryHelp)
	cmd.Flags().DurationVar(&d.drain, "drain", 20*time.Second, "time for work under way to finish after SIGTERM")
	d.logFormat = choice(cmd, "log-format", "auto is text on a terminal and JSON elsewhere", "auto", "text", "json")
	d.logLevel = choice(cmd, "log-level", "the least level that is logged", "info", "debug", "warn", "error")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return d.run(cmd.Context()) }
}

func (d *daemon) logger() *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(*d.logLevel)) // The flag admits only known levels.
	options := &slog.HandlerOptions{Level: level}
	if *d.logFormat == "text" || (*d.logFormat == "auto" && isTerminal(os.Stderr)) {
		return slog.New(slog.NewTextHandler(os.Stderr, options))
	}
	return slog.New(slog.NewJSONHandler(os.Stderr, options))
}

func (d *daemon) run(ctx context.Context) error {
	if d.concurrency < 1 {
		return usage(errors.New("--concurrency must be at least 1"))
	}
	var maxMemory int64
	var err error
	if d.maxMemory != "" {
		if maxMemory, err = routeflag.ParseMemory(d.maxMemory); err != nil {
			return usage(fmt.Errorf("--max-memory: %w", err))
		}
	}
	if maxMemory, err = limitMemory(maxMemory); err != nil {
		return err
	}
	var listener net.Listener
	if d.listen != "" {
		if listener, err = net.Listen("tcp", d.listen); err != nil {
			return fmt.Errorf("%w: choose another address with --listen", err)
		}
		defer func() { _ = listener.Close() }()
	}
	defer runtime.KeepAlive(heapFloor())
	logger := d.logger()
	return withCluster(ctx, logger, func(c *cluster.Cluster) error {
		w, err := startWorker(ctx, c, worker.Config{Concurrency: d.concurrency, MaxMemory: maxMemory})
		if err != nil {
			return err
		}
		ready := []any{"worker", w.Name()}
		if listener != nil {
			mux := http.NewServeMux()
			w.Routes(mux)
			if d.prepare != nil {
				if err := d.prepare(ctx, c, mux, listener.Addr()); err != nil {
					w.Stop(0)
					return err
				}
			}
			server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn)}
			// Serve ends only when the server is closed.
			go func() { _ = server.Serve(listener) }()
			defer func() { _ = server.Close() }()
			ready = append(ready, "url", "http://"+listener.Addr().String())
		}
		logger.Info("ready", ready...)
		select {
		case <-ctx.Done():
		case err = <-w.Failed():
		}
		logger.Info("draining", "worker", w.Name())
		w.Stop(d.drain)
		logger.Info("stopped", "worker", w.Name())
		return err
	})
}

// startWorker names the binary for Temporal's client, which would otherwise spend 0.3 s on hashing it.
// The name is process-wide, so it is set here and not for programs that use swget as a library.
func startWorker(ctx context.Context, c *cluster.Cluster, config worker.Config) (*worker.Worker, error) {
	temporal.SetBinaryChecksum("swget-" + version.String())
	return worker.Start(ctx, c, config)
}

func workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Run one more worker",
		Long: `Run a worker that serves every navigation. Workers may join and leave at any time. On SIGTERM one
finishes the requests and actions under way, and leaves the rest to the others.

With --listen it serves /healthz, /readyz and /metrics.`,
		Example: "  swget worker\n  env $(swget env) swget worker --listen 127.0.0.1:9100",
	}
	new(daemon).bind(cmd, "")
	return cmd
}

func envCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "env",
		GroupID: operating,
		Short:   "Print the settings that connect to the running services",
		Long:    "Print NAME=value lines that connect to the running services. They hold credentials.",
		Example: "  export $(swget env)\n  psql \"$SWGET_DATABASE_URL\"",
		Args:    arguments(0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			need := stack.Need{Postgres: true, Temporal: true, NATS: true}
			return withStack(cmd.Context(), need, nil, func(services *stack.Stack) error {
				if services.Embedded != (stack.Need{}) && !services.Shared {
					say("no services are running: these settings work once `swget serve` is")
				}
				for _, line := range services.Settings.Environ() {
					if _, err := fmt.Println(line); err != nil {
						return err
					}
				}
				return nil
			})
		},
	}
}
