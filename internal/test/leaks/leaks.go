// Package leaks fails a package's tests if they leave a goroutine behind.
package leaks

import (
	"net/http"
	"testing"

	"go.uber.org/goleak"
)

// Main is the TestMain of every package that builds without the Temporal server.
func Main(m *testing.M) {
	goleak.VerifyTestMain(run{m},
		// The Postgres that a package's tests share is watched until the process ends.
		goleak.IgnoreAnyFunction("os/exec.(*Cmd).Wait"),
		goleak.IgnoreAnyFunction("os/exec.(*Cmd).writerDescriptor.func1"),
	)
}

type run struct{ *testing.M }

func (r run) Run() int {
	defer http.DefaultClient.CloseIdleConnections()
	return r.M.Run()
}
