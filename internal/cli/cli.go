// Package cli is the swget command line.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/output/version"
	"github.com/nautilod/swget/internal/route/routeflag"
)

// The exit codes.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitIncomplete  = 3
	exitInterrupted = 130
)

// exit ends the command with a code. If it has no error, all has been said already.
type exit struct {
	code int
	err  error
}

func (e *exit) Error() string { return fmt.Sprint(e.err) }
func (e *exit) Unwrap() error { return e.err }

// usage marks an error as the user's mistake. It returns nil for nil.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return &exit{exitUsage, err}
}

// The groups of the help text.
const (
	navigating = "navigating"
	reading    = "reading"
	operating  = "operating"
)

// Main runs a command line, given without the program's name, and returns the exit code.
func Main(args []string) int {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// Asking for SIGHUP would undo nohup.
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	defer stop()
	// A second signal ends the process at once. What is committed is safe.
	context.AfterFunc(ctx, stop)
	// A closed pipe must come back as an error, so that the navigation is paused and the services stop.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	root, started := newRoot()
	args = routeflag.PaperForm(shieldQuery(args), func(word string) bool { return isCommand(root, word) })
	root.SetArgs(args)
	err := checkCommand(root, args)
	if err == nil {
		err = root.ExecuteContext(ctx)
	}
	if err == nil {
		return 0
	}
	ending, ok := errors.AsType[*exit](err)
	switch {
	case ok:
	case !*started:
		ending = &exit{exitUsage, err}
	case ctx.Err() != nil:
		ending = &exit{code: exitInterrupted}
	case errors.Is(err, syscall.EPIPE):
		ending = &exit{code: exitFailed}
	default:
		ending = &exit{exitFailed, err}
	}
	if ending.err != nil {
		say("%v", ending.err)
	}
	return ending.code
}

// say writes a message on standard error.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, "swget:", output.SafeLines(fmt.Sprintf(format, args...)))
}

// newRoot returns the command tree, and a flag that is set once the command line has been accepted.
func newRoot() (*cobra.Command, *bool) {
	started := new(bool)
	root := &cobra.Command{
		Use:   "swget",
		Short: "Navigate the Web of Data with regular paths, SPARQL tests and actions",
		Long: `swget follows links in Linked Data, as wget follows them in pages. A NautiLOD expression says which:
a regular path over predicates, steered by SPARQL ASK tests, with actions on the way.

Every navigation is durable. It survives Ctrl-C and crashes, and all that it saw can be read in SQL.
The services that this takes start by themselves, and keep their data in SWGET_HOME.`,
		Example: `  swget run dbr:Stanley_Kubrick '(owl:sameAs)*'
  swget run -f examples/films.yaml --id films
  swget sql "select url, triples from documents where navigation = 'films'"`,
		Version:          version.String(),
		SilenceUsage:     true,
		SilenceErrors:    true,
		PersistentPreRun: func(*cobra.Command, []string) { *started = true },
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return routeflag.FlagError(cmd.Flags(), err) })
	root.AddGroup(
		&cobra.Group{ID: navigating, Title: "Navigating:"},
		&cobra.Group{ID: reading, Title: "Reading what was found:"},
		&cobra.Group{ID: operating, Title: "Operating:"},
	)
	root.AddCommand(commands()...)
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	return root, started
}

func isCommand(root *cobra.Command, word string) bool {
	return word == cobra.ShellCompRequestCmd || word == cobra.ShellCompNoDescRequestCmd ||
		slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == word || c.HasAlias(word) })
}
