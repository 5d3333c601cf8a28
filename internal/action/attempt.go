package action

import (
	"context"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

// Attempt makes the given attempt at a firing, counted from 1, and says what is to become of the firing.
func (s Set) Attempt(ctx context.Context, setting Setting, firing engine.Firing, key string, attempt int) navigation.Ending {
	ending := navigation.Ending{Status: navigation.ActionSucceeded}
	setting.Downloaded = func(bytes int64) { ending.Bytes += bytes }
	var err error
	switch ending.Detail, err = s.Perform(ctx, setting, firing.Index, firing.Firing, key); {
	case err == nil:
	case IsPermanent(err) || attempt >= setting.Plan.Route.Actions.Attempts:
		ending.Status, ending.Detail = navigation.ActionFailed, err.Error()
	default:
		ending.Status, ending.Detail, ending.Wait = navigation.ActionPending, err.Error(), Backoff(attempt, err)
	}
	return ending
}
