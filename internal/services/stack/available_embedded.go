//go:build !slim

package stack

import "github.com/nautilod/swget/internal/services/embedded"

func embeddedRunning(home string) bool { return embedded.Running(home) }
