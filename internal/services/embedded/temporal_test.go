package embedded_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/services/stack"
)

func TestTemporalAdmitsOnlyItsKey(t *testing.T) {
	newHome(t)
	settings := open(t, stack.Need{Temporal: true}).Settings
	for _, key := range []string{"", "wrong"} {
		wrong := settings
		wrong.TemporalAPIKey = key
		_, err := connect.Temporal(t.Context(), wrong, nil)
		wantAdvice(t, err, "check SWGET_TEMPORAL_API_KEY")
	}
	wrong := settings
	wrong.TemporalNamespace = "other"
	_, err := connect.Temporal(t.Context(), wrong, nil)
	wantAdvice(t, err, "set SWGET_TEMPORAL_NAMESPACE")

	wrong = settings
	wrong.TemporalTLS = "true"
	_, err = connect.Temporal(t.Context(), wrong, nil)
	wantAdvice(t, err, "SWGET_TEMPORAL_TLS")
}

func TestSchedulesFireAfterARestartUnprompted(t *testing.T) {
	newHome(t)
	first := open(t, stack.Need{Temporal: true})
	c, err := connect.Temporal(t.Context(), first.Settings, nil)
	must(t, err)
	defer c.Close()
	schedule, err := c.ScheduleClient().Create(t.Context(), client.ScheduleOptions{
		ID:     "every second",
		Spec:   client.ScheduleSpec{Intervals: []client.ScheduleIntervalSpec{{Every: time.Second}}},
		Action: &client.ScheduleWorkflowAction{Workflow: "tick", TaskQueue: queue},
	})
	must(t, err)
	eventually(t, func() error {
		_, err := schedule.Describe(t.Context())
		return err
	})
	must(t, first.Close())

	restarted := time.Now()
	open(t, stack.Need{Temporal: true})
	fired := make(chan struct{}, 1)
	w := worker.New(c, queue, worker.Options{})
	w.RegisterWorkflowWithOptions(func(ctx workflow.Context) error {
		if workflow.GetInfo(ctx).WorkflowStartTime.After(restarted) && len(fired) == 0 {
			fired <- struct{}{}
		}
		return nil
	}, workflow.RegisterOptions{Name: "tick"})
	must(t, w.Start())
	defer w.Stop()
	eventually(t, func() error {
		if len(fired) == 0 {
			return errors.New("the schedule has not fired")
		}
		return nil
	})
}

// BenchmarkShortCommand starts all services on existing data, uses each once, and stops them.
func BenchmarkShortCommand(b *testing.B) {
	newHome(b)
	began := time.Now()
	must(b, open(b, everything()).Close())
	firstUse := time.Since(began)

	phases := map[string]time.Duration{}
	lap := func(name string) {
		phases[name] += time.Since(began)
		began = time.Now()
	}
	for i := 0; b.Loop(); i++ {
		began = time.Now()
		s := open(b, everything())
		lap("start")
		c := openClients(b, s.Settings)
		lap("connect")
		must(b, c.work(context.Background(), fmt.Sprint("word", i)))
		lap("work")
		c.close()
		lap("disconnect")
		must(b, s.Close())
		lap("stop")
	}
	for name, total := range phases {
		b.ReportMetric(float64(total.Milliseconds())/float64(b.N), name+"-ms")
	}
	b.ReportMetric(float64(firstUse.Milliseconds()), "first-use-ms")
}
