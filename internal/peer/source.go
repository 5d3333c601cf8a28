package peer

import (
	"context"

	"github.com/nautilod/swget/internal/engine"
)

// Before returns the source that asks a host's peer, and turns to the Web if there is none that answers.
func (c *Client) Before(web engine.Source) engine.Source { return delegating{web, c} }

type delegating struct {
	engine.Source
	client *Client
}

func (s delegating) Read(ctx context.Context, tasks []*engine.Task) ([]*engine.Done, error) {
	answer, err := s.client.Resolve(ctx, tasks[0].Visits, func(yield func(engine.Visit) bool) {
		for _, task := range tasks[0].Batch.Tasks {
			for _, visit := range task.Visits {
				if !yield(visit) {
					return
				}
			}
		}
	})
	done := []*engine.Done{{Finding: answer.Finding, Document: answer.Document}}
	if err == nil && answer.Host == "" {
		done, err = s.Source.Read(ctx, tasks)
	}
	if err != nil {
		return nil, err
	}
	done[0].Delegation = &answer.Delegation
	return done, nil
}
