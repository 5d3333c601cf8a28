package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/source/dataset"
)

// provider is what publish and peer share: the files, and a log.
type provider struct {
	base string
	log  daemon
}

func (p *provider) bind(cmd *cobra.Command, defaultBase string) {
	cmd.GroupID = operating
	cmd.Args = func(cmd *cobra.Command, files []string) error {
		if len(files) == 0 {
			return errors.New("name at least one RDF file: swget " + cmd.Use)
		}
		return nil
	}
	cmd.Flags().StringVar(&p.base, "base", "", "resolve relative IRIs in the files against this `IRI` (default: "+defaultBase+")")
	p.log.logFormat = choice(cmd, "log-format", "auto is text on a terminal and JSON elsewhere", "auto", "text", "json")
	p.log.logLevel = choice(cmd, "log-level", "the least level that is logged", "info", "debug", "warn", "error")
}

func (p *provider) logger() *slog.Logger { return p.log.logger() }

func (p *provider) files(paths []string, defaultBase string, logger *slog.Logger) publish.Files {
	var logged atomic.Int64
	logged.Store(time.Now().Unix())
	return publish.Files{
		Paths: paths, Base: cmp.Or(p.base, defaultBase), Cache: dataset.DefaultCache(),
		Progress: func(progress dataset.Progress) {
			if now := time.Now().Unix(); now-logged.Load() >= 5 {
				logged.Store(now)
				logger.Info(progress.String())
			}
		},
	}
}

func (p *provider) load(ctx context.Context, files publish.Files, logger *slog.Logger) (*publish.Web, error) {
	if p.base != "" && !nautilod.Fetchable(p.base) {
		return nil, usage(fmt.Errorf("--base: %q is not an http or https IRI", p.base))
	}
	web, err := files.Load(ctx)
	if err != nil {
		return nil, err
	}
	for _, warning := range web.Warnings() {
		logger.Warn(warning)
	}
	if web.Documents() == 0 {
		return nil, errors.New("there is nothing to serve: no graph's name and no subject or object in the files is an http(s) IRI. " +
			"If their IRIs are relative, give --base")
	}
	return web, nil
}

func publishCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "publish FILE...",
		Short: "Serve RDF files as Linked Data",
		Long: `Serve RDF files, compressed or not, as Turtle, N-Triples and JSON-LD. In N-Quads and TriG each graph is the
document at the URL that names it, so the file of --save-graph can be served as it is. In any other file an
IRI's description is the triples that mention it, and the blank nodes below them. A file that is edited
is read again.

The server also works as an HTTP proxy for the hosts in the data, and for swget on the same machine
as an HTTPS proxy too. ` + publish.VoIDPath + ` describes it.`,
		Example: `  swget publish people.ttl --listen :8080
  swget publish examples/web.trig &
  swget run dbr:Rome 'owl:sameAs*' --proxy http://127.0.0.1:8000`,
	}
	var provider provider
	provider.bind(cmd, "the server's URL")
	listen := cmd.Flags().String("listen", "127.0.0.1:8000", "the `ADDRESS` to serve HTTP on")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		listener, err := net.Listen("tcp", *listen)
		if err != nil {
			return fmt.Errorf("%w: choose another address with --listen", err)
		}
		defer func() { _ = listener.Close() }()
		url, logger := "http://"+listener.Addr().String(), provider.logger()
		if address, ok := listener.Addr().(*net.TCPAddr); ok && address.IP.IsUnspecified() {
			url = fmt.Sprintf("http://localhost:%d", address.Port)
		}
		files := provider.files(paths, url+"/", logger)
		web, err := provider.load(cmd.Context(), files, logger)
		if err != nil {
			return err
		}
		server := &http.Server{
			Handler: files.Live(cmd.Context(), web, logger), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute,
			ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
		}
		failed := make(chan error, 1)
		go func() { failed <- server.Serve(listener) }()
		logger.Info("ready", "url", url, "documents", web.Documents(), "void", url+publish.VoIDPath)
		select {
		case err := <-failed:
			return err
		case <-cmd.Context().Done():
		}
		grace, cancel := context.WithTimeout(context.WithoutCancel(cmd.Context()), 5*time.Second)
		defer cancel()
		_ = server.Shutdown(grace) // What is still under way then ends with the process.
		return nil
	}
	return cmd
}
