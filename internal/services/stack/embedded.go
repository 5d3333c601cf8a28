//go:build !slim

package stack

import (
	"context"
	"errors"
	"os"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/services/embedded"
)

func (s *Stack) embed(ctx context.Context, notify func(string)) error {
	if s.Settings.Home == "" {
		return errors.New("there is no home directory to keep data in: set SWGET_HOME")
	}
	if s.Embedded.Postgres {
		ignorePostgresVariables()
	}
	services, err := embedded.Attach(ctx, s.Settings.Home, embedded.Need(s.Embedded), notify)
	if err != nil {
		return err
	}
	s.services, s.Shared = services, services.Shared

	// Credentials and TLS settings meant for an external server do not apply to an embedded one.
	to, from := &s.Settings, services.Endpoints
	if s.Embedded.Postgres {
		to.DatabaseURL = from.DatabaseURL
	}
	if s.Embedded.Temporal {
		to.TemporalAddress, to.TemporalNamespace, to.TemporalAPIKey = from.TemporalAddress, from.TemporalNamespace, from.TemporalAPIKey
		to.TemporalTLS, to.TemporalTLSFiles = "", connect.TLSFiles{}
		to.TemporalFault = services.DiskFull
	}
	if s.Embedded.NATS {
		to.NATSURL, to.NATSCredentials, to.NATSTLSFiles = from.NATSURL, "", connect.TLSFiles{}
	}
	return nil
}

// ignorePostgresVariables clears settings that are meant for the user's other databases. The driver reads
// them from the environment, and no URL can override them all.
func ignorePostgresVariables() {
	for _, name := range connect.PostgresVariables() {
		_ = os.Unsetenv(name) // It cannot fail for a name that is set.
	}
}

// Supervise is the body of the hidden command `swget services HOME`. The process must exit when it returns.
func Supervise(ctx context.Context, home string) error {
	ignorePostgresVariables()
	return embedded.Supervise(ctx, home)
}
