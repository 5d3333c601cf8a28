package ephemeral

import (
	"context"
	"fmt"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

const concurrentEffects = 16

// fire tries a firing until it succeeds, fails for good or is out of attempts.
func (r *Run) fire(ctx context.Context, firing engine.Firing) {
	r.fired++
	key := fmt.Sprintf("%s-%d", r.salt, r.fired)
	r.running.Go(func() {
		for attempt := 1; ; attempt++ {
			wait, settled := r.attempt(ctx, firing, key, attempt)
			if settled {
				r.frontier.Signal()
				return
			}
			select {
			case <-time.After(wait):
			case <-ctx.Done():
				return
			}
		}
	})
}

func (r *Run) attempt(ctx context.Context, firing engine.Firing, key string, attempt int) (wait time.Duration, settled bool) {
	select {
	case r.effects <- struct{}{}:
		defer func() { <-r.effects }()
	case <-ctx.Done():
		return 0, true
	}
	s, _ := r.frontier.Change(nil)
	began := time.Now()
	ending := r.actions.Attempt(ctx, action.Setting{Plan: r.plan, Web: r.crawl.Web, Started: s.StartedAt}, firing, key, attempt)
	if ending.Status != navigation.ActionSucceeded && ctx.Err() != nil {
		return 0, true // Cut short by the end of the navigation, so it is still owed.
	}
	r.frontier.Change(func(s *navigation.State) {
		s.CountAttempt(ending, time.Since(began))
		if s.CountSettled(navigation.ActionPending, ending.Status); ending.Status == navigation.ActionFailed {
			r.failures = append(r.failures, navigation.Problem{
				Outcome: navigation.OutcomeActionFailed, Cause: ending.Detail, Host: firing.Action, Count: 1, Example: firing.Node.Value,
			})
		}
	})
	return ending.Wait, ending.Status != navigation.ActionPending
}
