package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/route/routeflag"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

func scheduleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "schedule",
		GroupID: operating,
		Short:   "Run a route again and again",
		Long: `A schedule runs a route at set times, for as long as swget serve or swget worker is running. Each run
is a navigation named NAME-DATE-TIME (UTC). Runs never overlap, and one run makes up for an outage.`,
		Example: "  swget schedule add films --cron '0 6 * * *' -f examples/films.yaml\n  swget schedule list\n  swget results films\n  swget diff films",
		// Without a Run, cobra would answer a mistyped subcommand with the help text and exit code 0.
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("unknown command %q for %q: choose from add, list, show, pause, resume, trigger, accept, remove", args[0], cmd.CommandPath())
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(scheduleAddCommand(), scheduleListCommand(), scheduleShowCommand(),
		onSchedule("pause", "Start no more runs; one that is under way goes on", pauseSchedule),
		onSchedule("resume", "Start runs again, from the next time on", resumeSchedule),
		onSchedule("trigger", "Start a run now, and print its ID", triggerSchedule),
		onSchedule("accept", "Make the held run current, and print its ID", acceptSchedule),
		onSchedule("remove", "Remove a schedule; its runs stay until they are pruned", removeSchedule))
	return cmd
}

func scheduleAddCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add NAME --cron SPEC [SEED... EXPRESSION]",
		Short: "Add a schedule",
		Long: `Add a schedule for a route, given as for swget run. The route is stored as it is now: after editing its
file, add it again with --replace. A run asks the server about every stored description, unless the route
has --revalidate=false, and downloads only those that changed.`,
		Example: `  swget schedule add films --cron '0 6 * * mon-fri' --timezone Europe/Rome -f examples/films.yaml
  swget schedule add rome --cron '@every 6h' dbr:Rome '(owl:sameAs)*'`,
		Args: func(cmd *cobra.Command, args []string) error { return arguments(1)(cmd, args[:min(len(args), 1)]) },
	}
	var d harvest.Definition
	spec := cmd.Flags().String("cron", "", "when to run: a `SPEC` of five fields, @hourly, @daily, @weekly, @monthly or '@every 90m'")
	zone := cmd.Flags().String("timezone", "UTC", "read --cron by the clock of this `ZONE`, such as Europe/Rome")
	cmd.Flags().BoolVar(&d.Paused, "paused", false, "add it paused")
	cmd.Flags().BoolVar(&d.Replace, "replace", false, "replace the schedule of that name, if there is one")
	flags := routeflag.BindSchedule(cmd.Flags())
	cmd.Flags().Lookup("revalidate").DefValue = "true"
	cmd.Flags().Lookup("save-graph").Usage = "dereference the results too, for swget diff and swget export; no `FILE` is written"
	unattended := []string{"id", "ephemeral", "detach", "format", "report", "emit", "quiet"}
	for _, name := range unattended {
		cmd.Flags().Lookup(name).Hidden = true
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		ctx := cmd.Context()
		d.Name = args[0]
		if err := harvest.CheckName(d.Name); err != nil {
			return usage(fmt.Errorf("%w\nusage: %s", err, cmd.UseLine()))
		}
		if !cmd.Flags().Changed("cron") {
			return usage(errors.New("say when to run with --cron, such as --cron '0 6 * * *' or --cron @daily"))
		}
		if d.Times, err = harvest.ParseTimes(*spec, *zone); err != nil {
			return usage(err)
		}
		for _, name := range unattended {
			if cmd.Flags().Changed(name) {
				return usage(fmt.Errorf("--%s does not apply here: %s", name, howToReadRuns))
			}
		}
		invocation, err := flags.Resolve(args[1:], os.Stdin)
		if err != nil {
			return usage(err)
		}
		sayWarnings(invocation)
		if d.Plan, err = compileCustom(ctx, invocation.Route, invocation.CustomActions); err != nil {
			return err
		}
		if invocation.Report+invocation.Emit+invocation.SaveGraph != "" {
			say("the route's output files will not be written: %s", howToReadRuns)
		}
		return withCluster(ctx, debugLogger(), func(c *cluster.Cluster) error {
			schedule, err := harvest.Add(ctx, c, d)
			if err != nil {
				return mistake(err)
			}
			return sayNextRun(ctx, c.Store, schedule)
		})
	}
	return cmd
}

const howToReadRuns = "a schedule names its runs and leaves them in the database, for swget results, actions, export and diff"

func sayNextRun(ctx context.Context, s *store.Store, schedule harvest.Schedule) error {
	if schedule.Paused {
		say("%s is paused; to go on: swget schedule resume %[1]s", schedule.Name)
		return nil
	}
	say("%s runs next at %s", schedule.Name, schedule.Next.Format(time.DateTime+" MST"))
	return warnUnserved(ctx, s, "no schedule runs")
}

func warnUnserved(ctx context.Context, s *store.Store, consequence string) error {
	standing, err := s.StandingWorkers(ctx)
	if err == nil && len(standing) == 0 {
		say("there is no worker, so %s until you start `swget serve` or `swget worker`", consequence)
	}
	return err
}

// onSchedule makes a subcommand that takes a schedule's name.
func onSchedule(verb, short string, do func(context.Context, *cluster.Cluster, string) error) *cobra.Command {
	return &cobra.Command{
		Use:               verb + " NAME",
		Short:             short,
		Example:           "  swget schedule " + verb + " films",
		Args:              arguments(1),
		ValidArgsFunction: completeSchedules,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withCluster(cmd.Context(), debugLogger(), func(c *cluster.Cluster) error {
				return mistake(do(cmd.Context(), c, args[0]))
			})
		},
	}
}

func pauseSchedule(ctx context.Context, c *cluster.Cluster, name string) error {
	if _, err := harvest.Pause(ctx, c, name); err != nil {
		return err
	}
	say("%s is paused", name)
	return sayRunUnderWay(ctx, c.Store, name)
}

func resumeSchedule(ctx context.Context, c *cluster.Cluster, name string) error {
	schedule, err := harvest.Resume(ctx, c, name)
	if err != nil {
		return err
	}
	return sayNextRun(ctx, c.Store, schedule)
}

func triggerSchedule(ctx context.Context, c *cluster.Cluster, name string) error {
	n, err := harvest.Trigger(ctx, c, name)
	if err != nil {
		return err
	}
	if _, err := fmt.Println(n.ID); err != nil {
		return err
	}
	return warnUnserved(ctx, c.Store, "this run waits for `swget resume "+n.ID+"`, or")
}

func acceptSchedule(ctx context.Context, c *cluster.Cluster, name string) error {
	n, err := harvest.Accept(ctx, c, name)
	if err != nil {
		return err
	}
	if _, err := fmt.Println(n.ID); err != nil || n.Status != navigation.Running {
		return err
	}
	say("%s is current, and runs until the mirror has caught up", n.ID)
	return warnUnserved(ctx, c.Store, "the mirror waits for `swget resume "+n.ID+"`, or")
}

func removeSchedule(ctx context.Context, c *cluster.Cluster, name string) error {
	if err := harvest.Remove(ctx, c, name); err != nil {
		return err
	}
	say("%s is removed", name)
	return sayRunUnderWay(ctx, c.Store, name)
}

func sayRunUnderWay(ctx context.Context, s *store.Store, name string) error {
	runs, err := s.Runs(ctx, name, navigation.Running, 1)
	for _, run := range runs {
		say("its run %s goes on; to end it: swget cancel %[1]s", run.ID)
	}
	return err
}

func scheduleListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the schedules, each with its next run and its last",
		Example: "  swget schedule list\n  swget schedule list --format jsonl",
		Args:    arguments(0),
	}
	format := choice(cmd, "format", "the form of the rows", "table", "csv", "jsonl")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withStore(cmd.Context(), func(s *store.Store) error {
			schedules, err := harvest.List(cmd.Context(), s, 1)
			if err != nil {
				return err
			}
			rows, err := output.NewRows(os.Stdout, *format, []string{"name", "cron", "timezone", "status", "next_run", "last_run", "last_status", "current_run"})
			if err != nil {
				return err
			}
			active := false
			for _, schedule := range schedules {
				status, next := text("paused"), output.Cell{}
				if !schedule.Paused {
					status, next, active = text("active"), text(schedule.Next.Format(time.RFC3339)), true
				}
				var last, ended output.Cell
				for _, run := range schedule.Runs {
					last, ended = text(run.ID), text(run.Standing())
				}
				row := []output.Cell{text(schedule.Name), text(schedule.Cron), text(schedule.Timezone), status, next, last, ended, optional(schedule.Current)}
				if err := rows.Write(row); err != nil {
					return err
				}
			}
			if err := rows.Close(); err != nil || !active {
				return err
			}
			return warnUnserved(cmd.Context(), s, "no schedule runs")
		})
	}
	return cmd
}

func completeSchedules(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	if len(args) == 0 {
		// A shell has no place for an error.
		_ = withStore(cmd.Context(), func(s *store.Store) error {
			schedules, err := s.Schedules(cmd.Context())
			for _, schedule := range schedules {
				if strings.HasPrefix(schedule.Name, typed) {
					names = append(names, cobra.CompletionWithDesc(schedule.Name, schedule.Cron))
				}
			}
			return err
		})
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
