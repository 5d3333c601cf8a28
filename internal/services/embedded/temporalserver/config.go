package temporalserver

import (
	"time"

	"go.temporal.io/server/common/cluster"
	"go.temporal.io/server/common/config"
	dc "go.temporal.io/server/common/dynamicconfig"

	"github.com/nautilod/swget/internal/services/embedded/port"
)

const clusterName = "swget"

// Versions order the failovers between clusters. They are needed even where there is only one.
const firstVersion, versionStep = 1, 10

func (s *Server) config() (*config.Config, error) {
	services := map[string]config.Service{}
	for name, number := range s.ports {
		services[string(name)] = config.Service{RPC: config.RPC{BindOnIP: port.Host, GRPCPort: number}}
	}
	settings := &config.Config{
		Global:   config.Global{Membership: config.Membership{BroadcastAddress: port.Host}},
		Services: services,
		Persistence: config.Persistence{
			DefaultStore:    "sqlite",
			VisibilityStore: "sqlite",
			// SQLite has one writer, so more shards would only take longer to load.
			NumHistoryShards: 1,
			DataStores:       map[string]config.DataStore{"sqlite": {SQL: sqliteConfig(s.database, "wal", "normal")}},
		},
		ClusterMetadata: &cluster.Config{
			FailoverVersionIncrement: versionStep,
			MasterClusterName:        clusterName,
			CurrentClusterName:       clusterName,
			ClusterInformation: map[string]cluster.ClusterInformation{
				clusterName: {Enabled: true, InitialFailoverVersion: firstVersion, RPCAddress: s.Address, ClusterID: s.clusterID, ShardCount: 1},
			},
		},
		DCRedirectionPolicy: config.DCRedirectionPolicy{Policy: "noop"},
	}
	// This also fills in defaults.
	return settings, settings.Validate()
}

// tuning fits a server made for many tenants to one user on one machine.
func tuning() dc.StaticClient {
	settings := dc.StaticClient{
		// The server would otherwise report to its maker over the network.
		dc.EnableServerVersionCheck.Key(): false,

		// A task need not wait for a poller to come round to its partition.
		dc.MatchingNumTaskqueueReadPartitions.Key():  1,
		dc.MatchingNumTaskqueueWritePartitions.Key(): 1,

		// Timers are otherwise put off to at least a second ahead.
		dc.TimerProcessorMaxTimeShift.Key(): 50 * time.Millisecond,

		dc.HistoryCacheHostLevelMaxSize.Key():     2048,
		dc.EventsHostLevelCacheMaxSizeBytes.Key(): 16 << 20,

		// It would leave work for the system worker, which does not run.
		dc.EnableParentClosePolicyWorker.Key(): false,
	}
	for _, workers := range []dc.GlobalIntSetting{
		dc.TransferProcessorSchedulerWorkerCount, dc.TimerProcessorSchedulerWorkerCount, dc.MemoryTimerProcessorSchedulerWorkerCount,
		dc.VisibilityProcessorSchedulerWorkerCount, dc.ArchivalProcessorSchedulerWorkerCount,
		dc.ReplicationProcessorSchedulerWorkerCount, dc.ReplicationLowPriorityProcessorSchedulerWorkerCount,
	} {
		settings[workers.Key()] = 32
	}
	// At the default of 20, a task waits up to 50 ms to be noticed.
	for _, polls := range []dc.GlobalIntSetting{dc.TransferProcessorMaxPollRPS, dc.TimerProcessorMaxPollRPS} {
		settings[polls.Key()] = 1000
	}
	for _, rate := range []dc.Key{
		dc.FrontendRPS.Key(), dc.FrontendMaxNamespaceRPSPerInstance.Key(), dc.FrontendMaxNamespaceVisibilityRPSPerInstance.Key(),
		dc.MatchingRPS.Key(), dc.HistoryRPS.Key(),
		dc.FrontendPersistenceMaxQPS.Key(), dc.MatchingPersistenceMaxQPS.Key(), dc.HistoryPersistenceMaxQPS.Key(),
	} {
		settings[rate] = 100_000
	}
	return settings
}
