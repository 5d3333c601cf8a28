package worker

import temporal "go.temporal.io/sdk/worker"

// serveHarvests adds what scheduled harvests need to a standing worker.
func (w *Worker) serveHarvests(temporal.Worker) {}
