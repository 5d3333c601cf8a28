// Package connect reads the settings that name Postgres, Temporal and NATS, and opens clients for them.
//
// A first connection fails at once, with one line that names the setting to check and holds no
// secret. Once connected, a client outlasts any number of restarts of its server.
package connect

import (
	"cmp"
	"fmt"
	"os"
	"strconv"

	"github.com/nautilod/swget/internal/services/home"
)

// Settings say where the services are. An empty address leaves that service to the embedded default.
type Settings struct {
	// Home holds the embedded services' data. It is empty if the user has no home directory.
	Home string

	DatabaseURL string

	TemporalAddress   string
	TemporalNamespace string
	TemporalAPIKey    string
	// TemporalTLS is a boolean. When empty, TLS is used if a TLS file is named, or if an API key
	// would otherwise leave the machine in the clear.
	TemporalTLS      string
	TemporalTLSFiles TLSFiles

	NATSURL         string
	NATSCredentials string // path of a .creds file
	NATSTLSFiles    TLSFiles

	// Notify, which may be nil, is told from any goroutine why a client that is connected makes no progress.
	Notify func(message string) `json:"-"`
	// TemporalFault, which may be nil, returns what is known to be wrong on the server's side.
	TemporalFault func() error `json:"-"`
}

type variable struct {
	name  string
	value *string
}

func (s *Settings) variables() []variable {
	return []variable{
		{"SWGET_DATABASE_URL", &s.DatabaseURL},
		{"SWGET_TEMPORAL_ADDRESS", &s.TemporalAddress},
		{"SWGET_TEMPORAL_NAMESPACE", &s.TemporalNamespace},
		{"SWGET_TEMPORAL_API_KEY", &s.TemporalAPIKey},
		{"SWGET_TEMPORAL_TLS", &s.TemporalTLS},
		{"SWGET_TEMPORAL_TLS_CA", &s.TemporalTLSFiles.CA},
		{"SWGET_TEMPORAL_TLS_CERT", &s.TemporalTLSFiles.Cert},
		{"SWGET_TEMPORAL_TLS_KEY", &s.TemporalTLSFiles.Key},
		{"SWGET_NATS_URL", &s.NATSURL},
		{"SWGET_NATS_CREDS", &s.NATSCredentials},
		{"SWGET_NATS_TLS_CA", &s.NATSTLSFiles.CA},
		{"SWGET_NATS_TLS_CERT", &s.NATSTLSFiles.Cert},
		{"SWGET_NATS_TLS_KEY", &s.NATSTLSFiles.Key},
	}
}

// FromEnv reads the SWGET_* variables.
func FromEnv() (Settings, error) {
	var s Settings
	for _, v := range s.variables() {
		*v.value = os.Getenv(v.name)
	}
	if _, err := strconv.ParseBool(s.TemporalTLS); err != nil && s.TemporalTLS != "" {
		return Settings{}, fmt.Errorf("SWGET_TEMPORAL_TLS is %q: set it to true or false", s.TemporalTLS)
	}
	var err error
	s.Home, err = home.Dir()
	return s, err
}

// Namespace returns the namespace to use in Temporal.
func (s Settings) Namespace() string { return cmp.Or(s.TemporalNamespace, "default") }

// Environ returns the NAME=value lines, secrets included, that lead another process to the same services.
func (s Settings) Environ() []string {
	var lines []string
	for _, v := range s.variables() {
		if *v.value != "" {
			lines = append(lines, v.name+"="+*v.value)
		}
	}
	return lines
}
