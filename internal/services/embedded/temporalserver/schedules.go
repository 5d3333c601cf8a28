package temporalserver

import (
	"context"
	"strings"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/server/common/headers"
	"go.temporal.io/server/common/log/tag"
	"go.temporal.io/server/common/namespace"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/common/sdk"
	system "go.temporal.io/server/service/worker/common"
	"go.uber.org/fx"
	"google.golang.org/grpc"
)

// schedulerDelay keeps the start of the services behind Schedules off the path of short commands.
const schedulerDelay = 3 * time.Second

// startScheduler starts the worker that runs Schedules, and the internal frontend through which it gets
// in without the API key.
func (s *Server) startScheduler() {
	s.scheduler.Do(func() {
		if err := s.run(primitives.InternalFrontendService); err != nil {
			// Better a restart than a server whose schedules silently never fire.
			s.logger.Fatal("cannot start the services behind Schedules", tag.Error(err))
		}
	})
}

func (s *Server) wakeScheduler(ctx context.Context, request any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
	if strings.Contains(info.FullMethod, "Schedule") {
		go s.startScheduler()
	}
	return handle(ctx, request)
}

// scheduling is what a frontend has at hand for running Schedules, each of which is a workflow of Temporal's own.
type scheduling struct {
	fx.In
	Lifecycle  fx.Lifecycle
	Clients    sdk.ClientFactory
	Namespaces namespace.Registry
	Workflows  []system.PerNSWorkerComponent `group:"perNamespaceWorkerComponent"`
}

// runSchedules does the one job of the system worker that swget needs.
func runSchedules(s scheduling) {
	s.Lifecycle.Append(fx.StartHook(func() error {
		ours, err := s.Namespaces.GetNamespace(Namespace)
		if err != nil {
			return err
		}
		inside := s.Clients.NewClient(client.Options{Namespace: Namespace, DataConverter: sdk.PreferProtoDataConverter})
		scheduler := s.Clients.NewWorker(inside, primitives.PerNSWorkerTaskQueue, worker.Options{
			BackgroundActivityContext: headers.SetCallerInfo(context.Background(), headers.NewBackgroundHighCallerInfo(Namespace)),
		})
		for _, workflows := range s.Workflows {
			// What it returns tidies up, which a server that ends with its process need not do.
			_ = workflows.Register(scheduler, ours, system.RegistrationDetails{TotalWorkers: 1, Multiplicity: 1})
		}
		return scheduler.Start()
	}))
}
