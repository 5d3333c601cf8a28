package temporalserver

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"go.temporal.io/api/serviceerror"
	records "go.temporal.io/server/api/persistence/v1"
	"go.temporal.io/server/common/metrics"
	"go.temporal.io/server/common/persistence"
	"go.temporal.io/server/common/persistence/client"
	"go.temporal.io/server/common/persistence/serialization"
	"go.temporal.io/server/common/resolver"
	"go.temporal.io/server/common/searchattribute/sadefs"
	"go.temporal.io/server/common/telemetry"
)

// register writes what the services expect to find in the database: the cluster's record, with the
// present address, and Temporal's own namespace.
func (s *Server) register(ctx context.Context) error {
	settings, err := s.config()
	if err != nil {
		return err
	}
	serializer := serialization.NewSerializer()
	stores := client.FactoryProvider(client.NewFactoryParams{
		DataStoreFactory: client.DataStoreFactoryProvider(clusterName, resolver.NewNoopResolver(), &settings.Persistence, nil,
			s.logger, metrics.NoopMetricsHandler, telemetry.NoopTracerProvider, serializer),
		Cfg: &settings.Persistence, ClusterName: clusterName, Logger: s.logger, MetricsHandler: metrics.NoopMetricsHandler, Serializer: serializer,
	})
	defer stores.Close()

	clusters, err := stores.NewClusterMetadataManager()
	if err != nil {
		return err
	}
	defer clusters.Close()
	saved, err := clusters.GetClusterMetadata(ctx, &persistence.GetClusterMetadataRequest{ClusterName: clusterName})
	if _, first := errors.AsType[*serviceerror.NotFound](err); first {
		index := settings.Persistence.GetVisibilityStoreConfig()
		saved = &persistence.GetClusterMetadataResponse{ClusterMetadata: &records.ClusterMetadata{
			ClusterName: clusterName, ClusterId: uuid.NewString(), HistoryShardCount: settings.Persistence.NumHistoryShards,
			InitialFailoverVersion: firstVersion, FailoverVersionIncrement: versionStep,
			IsConnectionEnabled: true, UseClusterIdMembership: true,
			IndexSearchAttributes: map[string]*records.IndexSearchAttributes{index.GetIndexName(): sadefs.GetDBIndexSearchAttributes(nil)},
		}}
	} else if err != nil {
		return err
	}
	if saved.ClusterAddress != s.Address {
		saved.ClusterAddress = s.Address
		_, err := clusters.SaveClusterMetadata(ctx, &persistence.SaveClusterMetadataRequest{ClusterMetadata: saved.ClusterMetadata, Version: saved.Version})
		if err != nil {
			return err
		}
	}
	s.clusterID = saved.ClusterId

	namespaces, err := stores.NewMetadataManager()
	if err != nil {
		return err
	}
	defer namespaces.Close()
	return namespaces.InitializeSystemNamespaces(ctx, clusterName)
}
