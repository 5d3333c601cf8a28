package cli

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/services/stack"
	"github.com/nautilod/swget/internal/store"
)

// servicesCommand is how the embedded services' supervisor is started. Users never type it.
func servicesCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "services HOME",
		Hidden: true,
		Args:   arguments(1),
		RunE:   func(cmd *cobra.Command, args []string) error { return stack.Supervise(cmd.Context(), args[0]) },
	}
}

func withStack(ctx context.Context, need stack.Need, logger *slog.Logger, use func(*stack.Stack) error) error {
	notify := func(message string) { say("%s", message) }
	if logger != nil {
		notify = func(message string) { logger.Info(message) }
	}
	services, err := stack.Open(ctx, need, notify)
	if err != nil {
		return err
	}
	err = use(services)
	if closing := services.Close(); closing != nil {
		notify(closing.Error())
	}
	return err
}

// withStore runs a command that needs only Postgres.
func withStore(ctx context.Context, use func(*store.Store) error) error {
	return withStack(ctx, stack.Need{Postgres: true}, nil, func(services *stack.Stack) error {
		s, err := store.Open(ctx, services.Settings)
		if err != nil {
			return err
		}
		defer s.Close()
		return use(s)
	})
}

// withNavigation runs a command on one stored navigation, or on the current run of a schedule.
func withNavigation(ctx context.Context, id string, use func(*store.Store, store.Navigation) error) error {
	return withStore(ctx, func(s *store.Store) error {
		n, err := s.Resolve(ctx, id)
		if err != nil {
			return mistake(err)
		}
		return use(s, n)
	})
}

// withCluster runs a command that needs all three services.
func withCluster(ctx context.Context, logger *slog.Logger, use func(*cluster.Cluster) error) error {
	return withStack(ctx, stack.Need{Postgres: true, Temporal: true, NATS: true}, logger, func(services *stack.Stack) error {
		c, err := cluster.Open(ctx, services.Settings, logger)
		if err != nil {
			return err
		}
		defer c.Close()
		return use(c)
	})
}

// debugLogger is for commands whose standard error belongs to the user: they log only if asked to.
func debugLogger() *slog.Logger {
	if os.Getenv("SWGET_DEBUG") == "" {
		return nil
	}
	return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelDebug}))
}

// mistake marks as wrong usage a request that the stored state does not allow.
func mistake(err error) error {
	if _, ok := errors.AsType[*store.UserError](err); ok {
		return usage(err)
	}
	return err
}

// completeIDs offers the latest navigations' IDs for a command's first arguments.
func completeIDs(count int) cobra.CompletionFunc {
	const latest = 200
	return func(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
		var ids []cobra.Completion
		if len(args) < count {
			// A shell has no place for an error.
			_ = withStore(cmd.Context(), func(s *store.Store) error {
				navigations, err := s.List(cmd.Context(), 0, latest)
				for _, n := range navigations {
					if strings.HasPrefix(n.ID, typed) {
						ids = append(ids, cobra.CompletionWithDesc(n.ID, string(n.Status)))
					}
				}
				return err
			})
		}
		return ids, cobra.ShellCompDirectiveNoFileComp
	}
}
