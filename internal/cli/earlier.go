package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
)

// comparedRoutes bounds the stored routes that a run reads before it starts.
const comparedRoutes = 50

// lookBack reports whether a run that is named joins a navigation under way. One without a name is told of its twin.
func lookBack(ctx context.Context, s *store.Store, q route.Question, named bool, out *outputs) (guest bool, err error) {
	if named {
		n, err := s.FindEvenPruned(ctx, out.ID)
		if store.Missing(err) {
			return false, nil
		}
		return underWay(n), err
	}
	note, err := unfinishedTwin(ctx, s, q)
	if note != "" {
		out.warn(note)
	}
	return false, err
}

// unfinishedTwin returns a note on the newest unfinished navigation that asks the same question, or "".
// Without it, a command that is repeated after Ctrl-C would start again without a word.
func unfinishedTwin(ctx context.Context, s *store.Store, q route.Question) (string, error) {
	unfinished := store.NavigationFilter{Standings: []string{string(navigation.Paused), string(navigation.Stopped), string(navigation.Running)}}
	compared := 0
	for n, err := range s.Navigations(ctx, unfinished, 0) {
		if err != nil || compared == comparedRoutes {
			return "", err
		}
		if n.Schedule != "" || strings.TrimSpace(n.Expression) != strings.TrimSpace(q.PublicExpression()) {
			continue
		}
		compared++
		stored, err := s.Route(ctx, n.Number)
		if err != nil && !store.Missing(err) {
			return "", err
		}
		if err == nil && len(stored.Differences(q)) == 0 {
			return twinNote(n), nil
		}
	}
	return "", nil
}

func twinNote(n store.Navigation) string {
	standing, advice := "is "+string(n.Status), "swget resume "+n.ID
	if abandoned(n) {
		standing = "was cut off"
	} else if n.Status == navigation.Stopped && navigation.IsBudget(n.StopReason) {
		advice += " --" + n.StopReason + " N"
	}
	return fmt.Sprintf("%s has the same route, and %s with %s. Without --id this run starts anew; to go on with that one instead: %s",
		n.ID, standing, english.Plural(int(n.Shown(n.Budgets)), "result", ""), advice)
}
