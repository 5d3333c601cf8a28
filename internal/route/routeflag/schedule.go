package routeflag

import (
	"bytes"
	"io"
	"slices"
)

// ResolveSchedule is Resolve for a route that runs on a schedule. Such a route revalidates unless it says
// otherwise: a harvest that trusted a long max-age would report no change without having asked.
func (f *Flags) ResolveSchedule(args []string, stdin io.Reader) (Invocation, error) {
	var read bytes.Buffer
	invocation, err := f.Resolve(args, io.TeeReader(stdin, &read))
	if err != nil {
		return invocation, err
	}
	given := f.given
	if name := f.last("file"); name != "" {
		file, err := readRouteFile(name, &read)
		if err != nil {
			return invocation, err
		}
		given = slices.Concat(given, file.values)
	}
	if !slices.ContainsFunc(given, func(a assignment) bool { return a.name == "revalidate" }) {
		invocation.Route.Network.Revalidate = true
	}
	return invocation, nil
}
