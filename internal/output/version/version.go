// Package version tells which release of swget this is.
package version

import "runtime/debug"

const module = "github.com/nautilod/swget"

// String returns the module's version as the Go tool recorded it, or "dev".
func String() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "dev"
	}
	for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
		if m.Path == module && m.Version != "" && m.Version != "(devel)" {
			return m.Version
		}
	}
	return "dev"
}
