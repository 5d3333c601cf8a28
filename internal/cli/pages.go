package cli

import (
	"context"
	"errors"
	"os"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/ephemeral"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
)

// loadPages reads the pages of the plan's datasets for describe and query, by a navigation that has no seed.
// The caller closes it.
func loadPages(ctx context.Context, plan *engine.Plan) (*ephemeral.Run, error) {
	seedless, bar := *plan, output.NewProgress(os.Stderr)
	defer bar.Close()
	seedless.Route.Seeds = nil
	run := ephemeral.New("", &seedless, action.Builtin(), navigation.Observer{Progress: bar.Update}, 0)
	report, err := run.Navigate(ctx)
	switch {
	case err != nil:
	case report.Status == navigation.Failed:
		err = errors.New(report.StopReason)
	case report.Incomplete():
		err = &exit{exitIncomplete, errors.New("the dataset could not be read whole: " + report.StopReason)}
	}
	if err != nil {
		run.Close()
		return nil, err
	}
	return run, nil
}
