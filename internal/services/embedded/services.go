package embedded

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/services/embedded/natsserver"
	"github.com/nautilod/swget/internal/services/embedded/port"
	"github.com/nautilod/swget/internal/services/embedded/postgres"
	"github.com/nautilod/swget/internal/services/embedded/temporalserver"
)

// services starts each server when it is first needed. Each has its own lock, so that they start in parallel.
type services struct {
	logger   *slog.Logger
	home     home
	accounts *accounts

	postgresMu  sync.Mutex
	postgres    *postgres.Server
	postgresLog *cappedLog

	temporalMu sync.Mutex
	temporal   *temporalserver.Server

	natsMu sync.Mutex
	nats   *natsserver.Server
}

func newServices(h home, logger *slog.Logger) *services {
	return &services{logger: logger, home: h, accounts: &accounts{home: h}, postgresLog: &cappedLog{path: h.log("postgres")}}
}

// start returns when all that req needs is running, or at the first failure. ctx is the supervisor's.
func (s *services) start(ctx context.Context, req request, notify func(string)) (Endpoints, error) {
	var e Endpoints
	results := make(chan error, 3)
	launch := func(needed bool, start func() error) {
		if needed {
			go func() { results <- start() }()
		} else {
			results <- nil
		}
	}
	launch(req.Need.Postgres, func() (err error) {
		e.DatabaseURL, err = s.ensurePostgres(ctx, req.Source, notify)
		return err
	})
	launch(req.Need.Temporal, func() (err error) {
		e.TemporalNamespace = temporalserver.Namespace
		e.TemporalAddress, e.TemporalAPIKey, err = s.ensureTemporal()
		return err
	})
	launch(req.Need.NATS, func() (err error) {
		e.NATSURL, err = s.ensureNATS(ctx)
		return err
	})
	for range cap(results) {
		if err := <-results; err != nil {
			return Endpoints{}, err
		}
	}
	return e, nil
}

// bringUp starts a server with its saved port and secret, or on another port if that one is taken.
func (s *services) bringUp(name string, start func(account) (port int, err error)) error {
	began := time.Now()
	a := s.accounts.get(name)
	number, err := start(a)
	if errors.Is(err, port.ErrTaken) {
		s.logger.Warn("the saved port is taken", "service", name, "port", a.Port)
		number, err = start(account{Secret: a.Secret})
	}
	if err != nil {
		s.logger.Error("cannot start", "service", name, "error", err)
		return err
	}
	s.logger.Info("running", "service", name, "port", number, "took", time.Since(began))
	return s.accounts.setPort(name, number)
}

func (s *services) ensurePostgres(ctx context.Context, source postgres.Source, notify func(string)) (url string, err error) {
	s.postgresMu.Lock()
	defer s.postgresMu.Unlock()
	if ctx.Err() != nil {
		return "", ctx.Err() // stop may have run already
	}
	if s.postgres != nil {
		select {
		case <-s.postgres.Done():
			s.postgres = nil
		default:
			return s.postgres.URL, nil
		}
	}
	err = s.bringUp("postgres", func(a account) (int, error) {
		server, err := postgres.Start(ctx, postgres.Config{
			Dir: s.home.path("postgres"), Port: a.Port, Password: a.Secret, Source: source, Log: s.postgresLog, Notify: notify,
		})
		if err != nil {
			return 0, err
		}
		s.postgres, url = server, server.URL
		go s.revivePostgres(ctx, server, source)
		return server.Port, nil
	})
	return url, err
}

// revivePostgres replaces a server when it dies, and keeps trying.
func (s *services) revivePostgres(ctx context.Context, server *postgres.Server, source postgres.Source) {
	select {
	case <-ctx.Done():
		return
	case <-server.Done():
	}
	s.logger.Warn("ended unasked", "service", "postgres")
	for wait := 50 * time.Millisecond; pause(ctx, wait); wait = min(2*wait, 5*time.Second) {
		if _, err := s.ensurePostgres(ctx, source, nil); err == nil {
			return
		}
	}
}

func (s *services) ensureTemporal() (address, key string, err error) {
	s.temporalMu.Lock()
	defer s.temporalMu.Unlock()
	if s.temporal == nil {
		// Most of what the start allocates is garbage at once, and collecting it as it comes is slow.
		defer debug.SetGCPercent(debug.SetGCPercent(800))
		err = s.bringUp("temporal", func(a account) (int, error) {
			server, err := temporalserver.Start(temporalserver.Config{
				Dir: s.home.path("temporal"), Port: a.Port, APIKey: a.Secret, Log: &cappedLog{path: s.home.log("temporal")},
			})
			if err != nil {
				return 0, err
			}
			s.temporal = server
			return server.Port, nil
		})
	}
	a := s.accounts.get("temporal")
	return port.Address(a.Port), a.Secret, err
}

func (s *services) ensureNATS(ctx context.Context) (url string, err error) {
	s.natsMu.Lock()
	defer s.natsMu.Unlock()
	if s.nats != nil {
		return s.nats.URL, nil
	}
	err = s.bringUp("nats", func(a account) (int, error) {
		server, err := natsserver.Start(ctx, natsserver.Config{Port: a.Port, Token: a.Secret, Log: &cappedLog{path: s.home.log("nats")}})
		if err != nil {
			return 0, err
		}
		s.nats, url = server, server.URL
		return server.Port, nil
	})
	return url, err
}

// stop ends Postgres, once the supervisor's context has ended. The other two end with the process.
func (s *services) stop() {
	s.postgresMu.Lock()
	defer s.postgresMu.Unlock()
	if s.postgres != nil {
		s.postgres.Stop()
	}
}
