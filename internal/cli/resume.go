package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/route/routeflag"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

func resumeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "resume ID",
		GroupID: navigating,
		Short:   "Go on with a navigation from where it stopped",
		Long: `Go on with a navigation that was paused, interrupted, killed, stopped by a budget, or left waiting for a host.
All its results are printed, the earlier ones first. A flag that is not given keeps its value; a budget
counts from the navigation's start, and 0 lifts it.`,
		Example: `  swget resume people
  swget resume people --max-documents 50000
  swget resume people --skip-unreachable
  swget resume people --retry-failed --refetch-failed`,
		Args:              arguments(1),
		ValidArgsFunction: completeIDs(1),
	}
	flags := routeflag.BindResume(cmd.Flags())
	var retry store.Retry
	cmd.Flags().BoolVar(&retry.Actions, "retry-failed", false, "try again the firings that failed for good")
	cmd.Flags().BoolVar(&retry.Documents, "refetch-failed", false, "try again the documents that failed, and go on from them")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		invocation, err := flags.Output()
		if err != nil {
			return usage(err)
		}
		invocation.ID = args[0]
		return withCluster(ctx, debugLogger(), func(c *cluster.Cluster) error {
			n, err := c.Store.Find(ctx, invocation.ID)
			if err != nil {
				return mistake(err)
			}
			r, err := c.Store.Route(ctx, n.Number)
			if err != nil {
				return err
			}
			takeEnvironment(&r.Secrets)
			if err := flags.Apply(&r); err != nil {
				return usage(err)
			}
			plan, err := engine.Compile(r)
			if err == nil {
				err = action.Builtin().CheckKnown(plan)
			}
			if err != nil {
				return usage(err)
			}
			out, err := openOutputs(invocation)
			if err != nil {
				return usage(err)
			}
			defer out.close()
			if err := checkDetach(ctx, c, invocation); err != nil {
				return err
			}
			guest := underWay(n)
			if n, err = c.Store.Resume(ctx, n.Number, plan, retry); err != nil {
				return mistake(err)
			}
			warnOfAbsentWorkers(ctx, c, n, plan, out)
			return attend(ctx, c, n, plan, out, guest)
		})
	}
	return cmd
}

// takeEnvironment lets settings in today's environment replace those stored with the navigation.
func takeEnvironment(stored *route.Secrets) {
	now := route.SecretsFromEnv()
	if now.HTTPProxy != "" || now.HTTPSProxy != "" {
		stored.HTTPProxy, stored.HTTPSProxy, stored.NoProxy = now.HTTPProxy, now.HTTPSProxy, now.NoProxy
	}
	if now.SMTP != "" {
		stored.SMTP = now.SMTP
	}
}

func pauseCommand() *cobra.Command {
	return steerCommand(&cobra.Command{
		Use:     "pause ID",
		Short:   "Pause a running navigation",
		Long:    "Pause a running navigation. Time spent paused does not count against --timeout.",
		Example: "  swget pause people\n  swget resume people",
	}, (*store.Store).Pause, navigation.Paused)
}

func cancelCommand() *cobra.Command {
	return steerCommand(&cobra.Command{
		Use:     "cancel ID",
		Short:   "End a navigation for good",
		Long:    "End a navigation for good. What it has found is kept, and its pending firings are skipped.",
		Example: "  swget cancel people",
	}, (*store.Store).Cancel, navigation.Cancelled)
}

// steerCommand needs only Postgres: the workers see the new status within a second. Temporal is told if it answers.
func steerCommand(cmd *cobra.Command, steer func(*store.Store, context.Context, int32) (store.Navigation, error), want navigation.Status) *cobra.Command {
	cmd.GroupID, cmd.Args, cmd.ValidArgsFunction = navigating, arguments(1), completeIDs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withNavigation(cmd.Context(), args[0], func(s *store.Store, n store.Navigation) error {
			if n.ID != args[0] {
				return usage(fmt.Errorf("%s is a schedule: name one of its runs, or see swget schedule --help", args[0]))
			}
			n, err := steer(s, cmd.Context(), n.Number)
			if err != nil {
				return err
			}
			if n.Status != want {
				return fmt.Errorf("cannot %s %s: it is %s", cmd.Name(), n.ID, n.Status)
			}
			say("%s is %s", n.ID, n.Status)
			err = withCluster(cmd.Context(), debugLogger(), func(c *cluster.Cluster) error { return c.EndWorkflow(cmd.Context(), n) })
			if err != nil {
				say("its workflow may stay open in Temporal, doing nothing, until this command is run again: %v", err)
			}
			return nil
		})
	}
	return cmd
}
