package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"syscall"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route/routeflag"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/worker"
)

const (
	// interruptGrace lets the requests in flight at Ctrl-C finish, so that they need not be made again.
	interruptGrace = 500 * time.Millisecond
	// pauseTime is how long an interrupted command waits for Postgres.
	pauseTime = 10 * time.Second
)

// checkDetach refuses to leave a navigation where nobody would carry it out.
func checkDetach(ctx context.Context, c *cluster.Cluster, invocation routeflag.Invocation) error {
	if !invocation.Detach {
		return nil
	}
	standing, err := c.Store.StandingWorkers(ctx)
	if err == nil && len(standing) == 0 {
		return errors.New("--detach leaves the work to a running worker, and there is none: start `swget serve` or `swget worker` first")
	}
	return err
}

// attendant sees to it that a navigation has a workflow and a worker while its command runs.
type attendant struct {
	cluster   *cluster.Cluster
	plan      *engine.Plan
	number    int32
	id        string
	maxMemory int64
	warn      func(string)
	// own is the command's worker, which it has only if there is no standing one.
	own   *worker.Worker
	floor []byte
	run   client.WorkflowRun
}

// underWay reports whether somebody is seeing to a navigation already.
func underWay(n store.Navigation) bool { return n.Status == navigation.Running && !abandoned(n) }

// attend starts a navigation's workflow, and shows what it finds until it ends. A guest is a command that found the
// navigation under way: only an interrupt makes it pause that, and no trouble of its own does.
func attend(ctx context.Context, c *cluster.Cluster, n store.Navigation, plan *engine.Plan, out *outputs, guest bool) error {
	a := &attendant{cluster: c, plan: plan, number: n.Number, id: n.ID, warn: out.warn, maxMemory: out.MaxMemory}
	tail := &cluster.Tail{Store: c.Store, Number: n.Number, Observer: out.observer(), Outage: func(trouble string) {
		out.warn(trouble + "; the navigation goes on when that is over")
	}}
	epoch := n.Epoch
	err := a.start(ctx, n)
	if err == nil && out.Detach {
		_, err = fmt.Println(n.ID)
		return err
	}
	if err == nil {
		n, err = a.follow(ctx, tail)
	}
	interrupted := ctx.Err() != nil
	ctx = context.WithoutCancel(ctx)
	if err != nil && guest && !interrupted {
		return a.handBack(ctx, epoch, err)
	}
	if err != nil {
		if n, err = a.abort(ctx, tail, err, interrupted); err != nil {
			return err
		}
	}
	a.leave(ctx)

	report, err := c.Store.Summary(ctx, n)
	if err == nil {
		err = out.finish(report, func(visit func(string, *rdf.Graph) error) error { return c.Store.Descriptions(ctx, n.Number, visit) })
	}
	if err != nil {
		return err
	}
	if advice := howToGoOn(report); advice != "" {
		say("%s", advice)
	}
	if interrupted && n.Status == navigation.Paused {
		return &exit{code: exitInterrupted}
	}
	return ending(report)
}

func (a *attendant) start(ctx context.Context, n store.Navigation) error {
	if n.Status != navigation.Running {
		return nil
	}
	queue, err := a.queue(ctx)
	if err == nil {
		a.run, err = a.cluster.Start(ctx, n, a.plan, queue)
	}
	return err
}

// queue returns a task queue that has a worker, and starts one if need be.
func (a *attendant) queue(ctx context.Context) (string, error) {
	if a.own == nil {
		standing, err := a.cluster.Store.StandingWorkers(ctx)
		if err != nil || len(standing) > 0 {
			return a.cluster.SharedQueue(), err
		}
		a.floor = heapFloor()
		a.own, err = startWorker(ctx, a.cluster, worker.Config{Only: a.number, MaxMemory: a.maxMemory, NoEffects: !action.HasEffects(a.plan)})
		if err != nil {
			return "", err
		}
	}
	return a.own.Queue(), nil
}

// follow shows the navigation, and takes it over if its workflow or its workers are lost.
func (a *attendant) follow(ctx context.Context, tail *cluster.Tail) (store.Navigation, error) {
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watching.Go(func() { cancel(a.watch(ctx)) })
	n, err := tail.Follow(ctx, a.cluster.Bus)
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return n, err
}

// watch tells the user once of each outage that stalls the navigation. It returns when ctx ends, or with
// the reason why the command's worker cannot go on.
func (a *attendant) watch(ctx context.Context) error {
	told := ""
	for tick := time.Tick(time.Second); ; {
		var failed <-chan error
		if a.own != nil {
			failed = a.own.Failed()
		}
		select {
		case <-tick:
		case err := <-failed:
			return err
		case <-ctx.Done():
			return nil
		}
		err, away := a.rescue(ctx), ""
		switch {
		case ctx.Err() != nil:
		case !a.cluster.Bus.Conn.IsConnected():
			away = "NATS"
		case errors.Is(err, cluster.ErrNoTemporal):
			away = "Temporal"
		case err != nil:
			a.cluster.Logger.Warn("cannot look after the navigation", "error", err)
		}
		if away != "" && away != told {
			a.warn(away + " does not answer; the navigation goes on when it does")
		}
		told = away
	}
}

func (a *attendant) rescue(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, cluster.AbandonedAfter)
	defer cancel()
	n, err := a.cluster.Store.Get(ctx, a.number)
	if err != nil || n.Status != navigation.Running || n.Quiet < cluster.AbandonedAfter {
		return err
	}
	queue, err := a.queue(ctx)
	if err != nil {
		return err
	}
	return a.cluster.Adopt(ctx, n, queue)
}

// abort pauses a navigation that the command can no longer attend. After an interrupt it shows the last
// results and returns the navigation; otherwise it returns the cause.
func (a *attendant) abort(ctx context.Context, tail *cluster.Tail, cause error, interrupted bool) (store.Navigation, error) {
	if a.own != nil {
		a.own.Drain(interruptGrace)
	}
	pausing, cancel := context.WithTimeout(ctx, pauseTime)
	defer cancel()
	n, err := a.cluster.Pause(pausing, a.number)
	if interrupted && err == nil {
		if n, err = tail.Drain(ctx); err == nil {
			return n, nil
		}
	}
	a.leave(ctx)
	switch {
	case interrupted:
		return n, &exit{exitInterrupted, fmt.Errorf("interrupted (%w); to go on: swget resume %s", err, a.id)}
	case errors.Is(cause, syscall.EPIPE) && n.Status == navigation.Paused:
		return n, &exit{exitInterrupted, fmt.Errorf("standard output was closed; to go on: swget resume %s", n.ID)}
	}
	return n, cause
}

// handBack leaves a navigation to whoever attended it before, and returns how the command ends.
func (a *attendant) handBack(ctx context.Context, epoch int32, cause error) error {
	ctx, cancel := context.WithTimeout(ctx, pauseTime)
	defer cancel()
	if a.own != nil {
		a.own.Stop(interruptGrace)
		// If this fails, they take over a few seconds later.
		_ = a.cluster.Store.Abandon(ctx, a.number, epoch, cluster.AbandonedAfter)
	}
	if errors.Is(cause, syscall.EPIPE) {
		return &exit{exitInterrupted, fmt.Errorf("standard output was closed; %s was running before this command, and is not paused", a.id)}
	}
	return cause
}

// leave stops the command's own worker, once it has seen the workflow to its end.
func (a *attendant) leave(ctx context.Context) {
	if a.own == nil {
		return
	}
	if a.run != nil {
		ctx, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		// Only for tidiness: Postgres has the outcome, and a resume replaces a workflow left open.
		_ = a.run.Get(ctx, nil)
	}
	a.own.Stop(interruptGrace)
}

func howToGoOn(r navigation.Report) string {
	switch {
	case r.Status == navigation.Paused:
		return "paused; to go on: swget resume " + r.ID
	case r.Status == navigation.Stopped && r.StopReason == navigation.Unreachable:
		return fmt.Sprintf("to go on: swget resume %s; to do without those documents: swget resume %[1]s --skip-unreachable", r.ID)
	case r.Status == navigation.Complete && r.Lost > 0:
		return fmt.Sprintf("to try the failed documents again: swget resume %s --refetch-failed", r.ID)
	case r.Status == navigation.Stopped && strings.HasPrefix(r.StopReason, navigation.PageLost):
		return fmt.Sprintf("to try it again: swget resume %s; to do without lost pages: swget resume %[1]s --skip-unreachable", r.ID)
	case r.Status == navigation.Stopped && !navigation.IsBudget(r.StopReason):
		return "to try again: swget resume " + r.ID
	case r.Status == navigation.Stopped:
		return fmt.Sprintf("to go on, give a larger budget: swget resume %s --%s N", r.ID, r.StopReason)
	case r.Status == navigation.Complete && r.ActionsFailed > 0:
		return fmt.Sprintf("to try the failed actions again: swget resume %s --retry-failed", r.ID)
	}
	return ""
}

// ending turns a report, which has been shown, into the exit code.
func ending(r navigation.Report) error {
	switch {
	case r.Status == navigation.Failed:
		return &exit{code: exitFailed}
	case r.Incomplete():
		return &exit{code: exitIncomplete}
	}
	return nil
}
