//go:build slim

package stack

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

func (s *Stack) embed(context.Context, func(string)) error {
	var unset []string
	if s.Embedded.Postgres {
		unset = append(unset, "SWGET_DATABASE_URL")
	}
	if s.Embedded.Temporal {
		unset = append(unset, "SWGET_TEMPORAL_ADDRESS")
	}
	if s.Embedded.NATS {
		unset = append(unset, "SWGET_NATS_URL")
	}
	return fmt.Errorf("this slim build has no embedded services: set %s, or use the full build", strings.Join(unset, ", "))
}

// Supervise fails, because a slim build has nothing to supervise.
func Supervise(context.Context, string) error {
	return errors.New("this slim build has no embedded services: use the full build")
}
