package worker

import (
	"fmt"
	"maps"
	"os"
	"time"

	"go.temporal.io/sdk/activity"
	temporal "go.temporal.io/sdk/worker"

	"github.com/nautilod/swget/activities"
	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/workflows"
)

const (
	defaultSlice = 10 * time.Second
	// concurrentActs bounds the effects that a worker has under way on one task queue.
	concurrentActs = 16
)

// startPollers connects the workflows and activities to their Temporal task queues.
func (w *Worker) startPollers() error {
	known := action.Builtin()
	maps.Copy(known, w.config.Actions)
	a := &activities.Activities{
		Cluster: w.cluster, Worker: w.name, Slice: sliceTime(), Actions: known, Attempted: w.metrics.attempted,
		Plan: func(n workflows.Navigation) (*engine.Plan, error) {
			s, err := w.openSession(n.Number, n.Epoch)
			if err != nil {
				return nil, err
			}
			defer w.sessions.release(s)
			return s.plan, nil
		},
		Prepare: w.prepare,
	}
	options := temporal.Options{
		Identity:                     w.name,
		MaxHeartbeatThrottleInterval: time.Second,
		StickyScheduleToStartTimeout: 2 * time.Second,
		// The workflow cannot block, so only a starved or suspended process would trip the detector.
		DeadlockDetectionTimeout: time.Minute,
		OnFatalError: func(err error) {
			select {
			case w.failed <- fmt.Errorf("this worker is refused by Temporal: %w", err):
			default:
			}
		},
		// Stop decides how long to wait.
		WorkerStopTimeout:                  action.AttemptTime,
		MaxConcurrentActivityExecutionSize: 10_000,
		// Each poll of a frozen worker swallows a slice until its heartbeat is missed, so they are few.
		MaxConcurrentActivityTaskPollers: 2,
	}

	navigator := temporal.New(w.cluster.Temporal, w.Queue(), options)
	navigator.RegisterWorkflow(workflows.Navigate)
	navigator.RegisterActivityWithOptions(a.Load, activity.RegisterOptions{Name: workflows.LoadActivity})
	navigator.RegisterActivityWithOptions(a.Dereference, activity.RegisterOptions{Name: workflows.DereferenceActivity})
	navigator.RegisterActivityWithOptions(a.Ask, activity.RegisterOptions{Name: workflows.AskActivity})
	navigator.RegisterActivityWithOptions(a.Firings, activity.RegisterOptions{Name: workflows.FiringsActivity})
	navigator.RegisterActivityWithOptions(a.Publish, activity.RegisterOptions{Name: workflows.PublishActivity})
	navigator.RegisterActivityWithOptions(a.Cancel, activity.RegisterOptions{Name: workflows.CancelActivity})
	if w.standing() {
		w.serveHarvests(navigator)
	}
	pollers := []temporal.Worker{navigator}

	options.DisableWorkflowWorker, options.MaxConcurrentActivityExecutionSize = true, concurrentActs
	options.MaxConcurrentActivityTaskPollers = 4
	queues := map[string]bool{}
	for name := range known {
		if name != navigation.Emit && !w.config.NoEffects {
			queues[action.Queue(w.Queue(), w.cluster.Store.Installation, name)] = true
		}
	}
	for queue := range queues {
		actor := temporal.New(w.cluster.Temporal, queue, options)
		actor.RegisterActivityWithOptions(a.Act, activity.RegisterOptions{Name: workflows.ActActivity})
		actor.RegisterActivityWithOptions(a.ActOnAll, activity.RegisterOptions{Name: workflows.ActOnAllActivity})
		pollers = append(pollers, actor)
	}

	for _, poller := range pollers {
		if err := poller.Start(); err != nil {
			return err
		}
		w.pollers = append(w.pollers, poller)
	}
	return nil
}

func (w *Worker) prepare(n workflows.Navigation) (action.Setting, func(), error) {
	s, err := w.openSession(n.Number, n.Epoch)
	if err != nil {
		return action.Setting{}, nil, err
	}
	crawl, err := s.crawl()
	if err != nil {
		w.sessions.release(s)
		return action.Setting{}, nil, err
	}
	return action.Setting{Plan: s.plan, Web: crawl.Web, Mirror: s.mirror}, func() { w.sessions.release(s) }, nil
}

// sliceTime must stay well within the activities' time limit of a minute.
func sliceTime() time.Duration {
	if slice, err := time.ParseDuration(os.Getenv("SWGET_SLICE")); err == nil && slice > 0 {
		return min(slice, 3*defaultSlice)
	}
	return defaultSlice
}
