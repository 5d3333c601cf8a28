package cli

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/ephemeral"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/route/routeflag"
	"github.com/nautilod/swget/internal/services/cluster"
)

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "run SEED... EXPRESSION",
		GroupID: navigating,
		Short:   "Navigate from seeds along an expression",
		Long: `Navigate from the seeds along a NautiLOD expression, and print each result once, as it is found.
The word "run" may be left out.

  p  ^p  <_>        follow a predicate, follow it backwards, follow any
  a/b  a|b          one after the other, either
  e*  e+  e?  e{2,3}  repeat
  e[ASK { … }]      keep the nodes whose description passes; ?ctx is the node
  emit(?x)[SELECT …]  an action on the node

Exit codes: 0 complete, 1 failed, 2 wrong usage, 3 incomplete, 130 interrupted.`,
		Example: `  swget run dbr:Stanley_Kubrick '(owl:sameAs)*/<_>'
  swget run dbo:Person '(^rdfs:subClassOf)+[ASK { ?ctx owl:equivalentClass ?c }]' --id people
  swget run --seeds seeds.txt 'foaf:knows{1,3}' --max-documents 10000 --format csv
  swget run -f examples/films.yaml --emit firings.jsonl
  swget dbp:Rome '(<owl:sameAs>)*' -saveGraph -domains {dbpedia.org,rdf.freebase.com} -maxDerTriples 500`,
	}
	flags := routeflag.Bind(cmd.Flags())
	completeWords(cmd, "format", "text", "jsonl", "csv")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		invocation, err := flags.Resolve(args, os.Stdin)
		if err != nil {
			return usage(err)
		}
		sayWarnings(invocation)
		plan, err := compileRun(cmd.Context(), invocation)
		if err != nil {
			return err
		}
		named := invocation.ID != ""
		if !named {
			invocation.ID = cluster.NewID(time.Now())
		}
		out, err := openOutputs(invocation)
		if err != nil {
			return usage(err)
		}
		defer out.close()
		if err := readFiles(cmd.Context(), plan, out); err != nil {
			return err
		}
		if invocation.Ephemeral {
			return runEphemeral(cmd.Context(), plan, out)
		}
		return withCluster(cmd.Context(), debugLogger(), func(c *cluster.Cluster) error {
			if err := checkDetach(cmd.Context(), c, invocation); err != nil {
				return err
			}
			guest, err := lookBack(cmd.Context(), c.Store, plan.Route.Question, named, out)
			if err != nil {
				return err
			}
			n, err := c.Submit(cmd.Context(), invocation.ID, plan)
			if err != nil {
				return mistake(err)
			}
			warnOfOldVersions(cmd.Context(), c, n, plan, out)
			warnOfAbsentWorkers(cmd.Context(), c, n, plan, out)
			return attend(cmd.Context(), c, n, plan, out, guest)
		})
	}
	return cmd
}

// compileRun is compile for a navigation that may have custom actions.
func compileRun(ctx context.Context, invocation routeflag.Invocation) (*engine.Plan, error) {
	if !invocation.Ephemeral {
		return compileCustom(ctx, invocation.Route, invocation.CustomActions)
	}
	plan, err := engine.Compile(invocation.Route)
	if err == nil {
		err = action.Builtin().Declare(invocation.CustomActions...).Check(plan)
	}
	if err == nil && !plan.Route.DryRun {
		if custom := action.Builtin().Unknown(plan); len(custom) > 0 {
			err = fmt.Errorf("only a worker can perform %s, and --ephemeral uses none: leave that flag out, or add --dry-run", custom[0])
		}
	}
	return plan, usage(err)
}

func runEphemeral(ctx context.Context, plan *engine.Plan, out *outputs) error {
	defer runtime.KeepAlive(heapFloor())
	n := ephemeral.New(out.ID, plan, action.Builtin(), out.observer(), out.MaxMemory)
	defer n.Close()
	report, err := n.Navigate(ctx)
	if err != nil && ctx.Err() == nil {
		return err
	}
	if err := out.finish(report, n.Descriptions); err != nil {
		return err
	}
	if ctx.Err() != nil {
		say("interrupted; an --ephemeral navigation cannot be resumed")
		return &exit{code: exitInterrupted}
	}
	return ending(report)
}

func sayWarnings(invocation routeflag.Invocation) {
	for _, warning := range invocation.Warnings {
		say("warning: %s", output.Safe(warning))
	}
}
