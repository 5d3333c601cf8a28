package ephemeral

import (
	"context"
	"fmt"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

const concurrentEffects = 16

type firingKey struct {
	action int
	node   rdf.Term
}

func (n *Navigation) fire(ctx context.Context, firings []nautilod.Firing) error {
	for _, found := range firings {
		if !isNew(n.fired, firingKey{found.Action, found.Node}) {
			continue
		}
		n.counts.Actions++
		spec := n.plan.Automaton.Actions()[found.Action]
		firing := navigation.Firing{Navigation: n.id, Action: spec.Name, Node: found.Node, Rows: navigation.Rows(spec.Vars, found.Rows)}
		if n.observer.Firing != nil {
			if err := n.observer.Firing(firing); err != nil {
				return err
			}
		}
		if n.plan.Route.DryRun || spec.Name == navigation.Emit {
			continue
		}
		n.counts.ActionsPending++
		key := fmt.Sprintf("%s-%d", n.salt, n.counts.Actions)
		n.spawn(ctx, func() func() error {
			var downloaded int64
			setting := action.Setting{Plan: n.plan, Web: n.web, Started: n.started, Downloaded: func(bytes int64) { downloaded += bytes }}
			took, err := n.perform(ctx, setting, found.Action, firing, key)
			return func() error {
				if err != nil && ctx.Err() != nil {
					return nil // Cut short by the end of the navigation, so it is still owed.
				}
				n.counts.ActionsPending--
				n.counts.Bytes += downloaded
				n.counts.ActionTime += took
				if err != nil {
					n.counts.ActionsFailed++
					n.failures = append(n.failures, navigation.Problem{
						Outcome: navigation.ActionFailed, Cause: err.Error(), Host: spec.Name, Count: 1, Example: found.Node.Value,
					})
				}
				return nil
			}
		})
	}
	return nil
}

// perform tries a firing until it succeeds, fails for good or is out of attempts.
func (n *Navigation) perform(ctx context.Context, setting action.Setting, index int, firing navigation.Firing, key string) (took time.Duration, err error) {
	for attempt := 1; ; attempt++ {
		select {
		case n.effects <- struct{}{}:
		case <-ctx.Done():
			return took, ctx.Err()
		}
		began := time.Now()
		_, err = n.actions.Perform(ctx, setting, index, firing, key)
		took += time.Since(began)
		<-n.effects
		if err == nil || action.IsPermanent(err) || attempt >= n.plan.Route.Actions.Attempts {
			return took, err
		}
		select {
		case <-time.After(action.Backoff(attempt, err)):
		case <-ctx.Done():
			return took, ctx.Err()
		}
	}
}
