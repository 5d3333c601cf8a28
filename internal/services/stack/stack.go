// Package stack gives a command its services: those that the environment names, and embedded ones
// for the rest. The build tag slim leaves the embedded servers out.
package stack

import (
	"context"
	"io"

	"github.com/nautilod/swget/internal/services/connect"
)

// Need lists the services that a command uses.
type Need struct{ Postgres, Temporal, NATS bool }

// Stack holds on to the services of one command.
type Stack struct {
	// Settings has an address for every service that was needed.
	Settings connect.Settings
	// Embedded lists the services that come from SWGET_HOME.
	Embedded Need
	// Shared is true if another command was already using the embedded services.
	Shared bool

	services io.Closer
}

// Open reads the settings, and starts or joins an embedded service for each one needed and not set.
// notify, which may be nil, is told of slow steps, waits and restarts, from any goroutine.
func Open(ctx context.Context, need Need, notify func(message string)) (*Stack, error) {
	settings, err := connect.FromEnv()
	if err != nil {
		return nil, err
	}
	settings.Notify = notify
	s := &Stack{Settings: settings, Embedded: Need{
		Postgres: need.Postgres && settings.DatabaseURL == "",
		Temporal: need.Temporal && settings.TemporalAddress == "",
		NATS:     need.NATS && settings.NATSURL == "",
	}}
	if s.Embedded == (Need{}) {
		return s, nil
	}
	if err := s.embed(ctx, notify); err != nil {
		return nil, err
	}
	return s, nil
}

// Close lets go of the embedded services; close their clients first. If no other command uses
// them, it returns when they have stopped.
func (s *Stack) Close() error {
	if s.services == nil {
		return nil
	}
	return s.services.Close()
}
