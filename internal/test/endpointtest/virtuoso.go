package endpointtest

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/services/embedded/port"
	"github.com/nautilod/swget/internal/test/shareddata"
)

// Virtuoso starts a real Virtuoso with a graph loaded and a cap on rows, and returns its endpoint.
func Virtuoso(tb testing.TB, g *rdf.Graph, maxRows int) string {
	tb.Helper()
	if testing.Short() {
		tb.Skip("starts Virtuoso")
	}
	if _, err := exec.LookPath("virtuoso-t"); err != nil {
		tb.Skip("no virtuoso-t: install virtuoso-opensource-7-bin")
	}
	script, dir := shareddata.Path(tb, "virtuoso.sh"), tb.TempDir()
	var text []byte
	for t := range g.Triples() {
		text = fmt.Appendf(text, "%s %s %s .\n", t.Subject, t.Predicate, t.Object)
	}
	file := filepath.Join(dir, "graph.nt")
	if err := os.WriteFile(file, text, 0o600); err != nil {
		tb.Fatal(err)
	}
	url, stop, err := StartVirtuoso(script, dir, file, maxRows)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(stop)
	return url
}

// StartVirtuoso runs the test data's script on a file of N-Triples, with the database in dir.
func StartVirtuoso(script, dir, file string, maxRows int) (url string, stop func(), err error) {
	var ports [2]int
	for i := range ports {
		if ports[i], err = port.Claim(0); err != nil {
			return "", nil, err
		}
	}
	var complaints bytes.Buffer
	cmd := exec.Command("bash", script, dir, strconv.Itoa(ports[0]), strconv.Itoa(ports[1]), strconv.Itoa(maxRows), file)
	cmd.Stderr = &complaints
	out, err := cmd.StdoutPipe()
	if err != nil {
		return "", nil, err
	}
	if err := cmd.Start(); err != nil {
		return "", nil, err
	}
	stop = func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
	}
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "ready\n" {
		stop()
		return "", nil, fmt.Errorf("start Virtuoso: %s", &complaints)
	}
	return "http://" + port.Address(ports[0]) + "/sparql?default-graph-uri=urn:data", stop, nil
}
