package stack

import "github.com/nautilod/swget/internal/services/connect"

// Available reports whether there are services that another process could be using: the environment
// names them all, or the embedded ones are running. It starts nothing.
func Available() bool {
	s, err := connect.FromEnv()
	if err != nil {
		return false
	}
	return s.DatabaseURL != "" && s.TemporalAddress != "" && s.NATSURL != "" || s.Home != "" && embeddedRunning(s.Home)
}
