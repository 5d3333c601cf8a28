package routeflag

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// checkConflicts refuses settings that cannot hold together.
func (f *Flags) checkConflicts(d *draft) error {
	if d.Ephemeral && d.Detach {
		switch {
		case f.has("ephemeral") == f.has("detach"):
			return errors.New("--ephemeral runs in this process and --detach leaves the work to a server: choose one")
		case f.has("ephemeral"):
			d.Detach = false
		default:
			d.Ephemeral = false
		}
	}
	if d.Ephemeral && d.Route.Delegate {
		return errors.New("--delegate reaches peers through NATS, and --ephemeral uses no services: choose one")
	}
	if d.Detach && f.has("emit") {
		return errors.New("--detach ends before anything is written to the file of --emit: " +
			"leave it out, and read the firings later with swget actions ID")
	}
	if d.Detach && f.has("save-graph") && d.SaveGraph != "" {
		return errors.New("--detach ends before anything is written to the file of --save-graph: " +
			"give --save-graph alone, and write the graph later with swget export ID")
	}
	return d.checkOverwrites()
}

func (d *draft) checkOverwrites() error {
	type file struct{ flag, name string }
	used := []file{{"--file", d.routeFile}, {"--seeds", d.seedList}, {"--replay", d.Route.Replay}}
	for _, dataset := range d.Route.Datasets {
		used = append(used, file{"--dataset", dataset.Location})
	}
	graph := d.SaveGraph
	if graph == "" && d.Route.FetchResults && d.ID != "" {
		graph = d.ID + ".nq"
	}
	for _, written := range []file{{"--report", d.Report}, {"--emit", d.Emit}, {"--save-graph", graph}} {
		for _, other := range used {
			if sameFile(written.name, other.name) {
				return fmt.Errorf("%s would overwrite %s, the file of %s: name another", written.flag, written.name, other.flag)
			}
		}
		used = append(used, written)
	}
	return nil
}

// sameFile is false for streams and devices, which can be shared.
func sameFile(a, b string) bool {
	if a == "" || b == "" || a == "-" || b == "-" {
		return false
	}
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	absA, errA := filepath.Abs(a)
	absB, errB := filepath.Abs(b)
	return errA == nil && errB == nil && absA == absB
}
