package temporalserver

import (
	"context"
	"fmt"
	"time"

	otellog "go.opentelemetry.io/otel/log"
	"go.opentelemetry.io/otel/log/noop"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
	"go.temporal.io/server/chasm"
	"go.temporal.io/server/client"
	"go.temporal.io/server/common/archiver/provider"
	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/dynamicconfig"
	"go.temporal.io/server/common/log"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	persistence "go.temporal.io/server/common/persistence/client"
	"go.temporal.io/server/common/persistence/visibility"
	elasticsearch "go.temporal.io/server/common/persistence/visibility/store/elasticsearch/client"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/common/resolver"
	"go.temporal.io/server/common/resource"
	"go.temporal.io/server/common/rpc/auth"
	"go.temporal.io/server/common/rpc/encryption"
	"go.temporal.io/server/common/searchattribute"
	"go.temporal.io/server/common/telemetry"
	"go.temporal.io/server/service/frontend"
	"go.temporal.io/server/service/history"
	"go.temporal.io/server/service/history/replication"
	"go.temporal.io/server/service/history/tasks"
	"go.temporal.io/server/service/matching"
	"go.uber.org/fx"
	"google.golang.org/grpc"

	"github.com/nautilod/swget/internal/services/embedded/port"
)

// startTime is far more than a service takes to start on a starved machine.
const startTime = 2 * time.Minute

// run starts one of the cluster's services.
//
// Temporal's package for embedding would do this, but it also links the system worker, and with that
// Kubernetes and several of Amazon's and Google's clouds: a third of all the code.
func (s *Server) run(name primitives.ServiceName) error {
	if err := port.Release(s.reserved[name]); err != nil {
		return err
	}
	common, err := s.surroundings(name)
	if err != nil {
		return err
	}
	service := fx.New(common, s.parts(name), fx.NopLogger)
	if err := service.Err(); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), startTime)
	defer cancel()
	return service.Start(ctx)
}

func (s *Server) parts(name primitives.ServiceName) fx.Option {
	switch name {
	case primitives.MatchingService:
		return matching.Module
	case primitives.HistoryService:
		return fx.Options(history.QueueModule, history.Module, replication.Module)
	case primitives.FrontendService:
		return fx.Options(frontend.Module, give(claimMapper(s.apiKey)), give([]grpc.UnaryServerInterceptor{s.wakeScheduler}))
	default:
		return fx.Options(frontend.Module, give(authorization.NewInternalClaimMapper()), absent[[]grpc.UnaryServerInterceptor](),
			fx.Invoke(runSchedules))
	}
}

// surroundings is what every service expects to be given.
func (s *Server) surroundings(name primitives.ServiceName) (fx.Option, error) {
	settings, err := s.config()
	if err != nil {
		return nil, err
	}
	// With fixed members there is no gossip to wait for, and no stale member after a kill.
	hosts := map[primitives.ServiceName]static.Hosts{}
	for member, number := range s.ports {
		hosts[member] = static.SingleLocalHost(port.Address(number))
	}
	return fx.Options(
		resource.DefaultOptions,
		chasm.Module,
		static.MembershipModule(hosts),
		fx.Supply(name, settings, settings.Persistence, settings.ClusterMetadata),
		fx.Provide(resource.DefaultSnTaggedLoggerProvider, persistence.FactoryProvider, client.NewFactoryProvider),
		give[dynamicconfig.Client](tuning()),
		give[resolver.ServiceResolver](resolver.NewNoopResolver()),
		give[tasks.TaskCategoryRegistry](tasks.NewDefaultTaskCategoryRegistry()),
		give[encryption.TLSConfigProvider](s.tls),
		give(authorization.NewDefaultAuthorizer()),
		give[log.Logger](s.logger),

		// Nothing is measured or traced.
		give[metrics.Handler](metrics.NoopMetricsHandler),
		give[trace.TracerProvider](telemetry.NoopTracerProvider),
		give[propagation.TextMapPropagator](propagation.TraceContext{}),
		give[otellog.Logger](noop.Logger{}),
		fx.Provide(telemetry.NewServerStatsHandler, telemetry.NewClientStatsHandler, metrics.NewServerStatsHandler),

		// The places for a deployment's own extensions.
		absent[persistence.AbstractDataStoreFactory](),
		absent[visibility.VisibilityStoreFactory](),
		absent[provider.CustomHistoryArchiverFactory](),
		absent[provider.CustomVisibilityArchiverFactory](),
		absent[elasticsearch.Client](),
		absent[searchattribute.Mapper](),
		absent[authorization.JWTAudienceMapper](),
		absent[auth.TokenProvider](),
		absent[resource.NamespaceLogger](),
		absent[[]grpc.StreamServerInterceptor](),
	), nil
}

// give provides a value as the type T, where fx.Supply would go by its concrete type.
func give[T any](value T) fx.Option { return fx.Provide(func() T { return value }) }

func absent[T any]() fx.Option { return give(*new(T)) }
