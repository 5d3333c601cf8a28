package cluster

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
)

func TestTemporalLogsOnlyNews(t *testing.T) {
	var out strings.Builder
	logger := quieten(slog.New(slog.NewTextHandler(&out, nil)))
	logger.Info("Started Worker")
	logger.Error("Activity error.")
	logger.Warn("Failed to poll for task.", "Error", errors.New("worker stopping"))
	for _, queue := range []string{"first", "second"} {
		logger.With("TaskQueue", queue).Warn("Failed to poll for task.", "Error", errors.New("refused"))
	}
	logger.Error("Workflow panic")
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	if len(lines) != 2 || !strings.Contains(lines[0], "TaskQueue=first") || !strings.Contains(lines[1], "Workflow panic") {
		t.Errorf("logged:\n%s", out.String())
	}
}
