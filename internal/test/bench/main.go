// Command bench measures swget beside other tools, on generated Webs that a second process serves on
// loopback. It checks every answer, and prints a table in Markdown.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"
)

type workload struct {
	name string
	run  func(*bench)
	// optional workloads run only when named.
	optional bool
}

func workloads() []workload {
	return []workload{
		{name: "wide", run: (*bench).wide},
		{name: "slow", run: (*bench).slowHosts},
		{name: "deep", run: (*bench).deep},
		{name: "straggler", run: (*bench).straggler},
		{name: "comunica", run: (*bench).comunica},
		{name: "parse", run: (*bench).parse},
		{name: "large", run: (*bench).large},
		{name: "heavy", run: (*bench).heavy},
		{name: "growth", run: (*bench).growth},
		{name: "one", run: (*bench).oneDocument},
		{name: "workers", run: (*bench).workers},
		{name: "budget", run: (*bench).budget},
		{name: "delegate", run: (*bench).delegate},
		{name: "feed", run: (*bench).feed},
		{name: "paper", run: (*bench).paper},
		{name: "dump", run: (*bench).dump},
		{name: "largedump", run: (*bench).largeDump, optional: true},
		{name: "endpoint", run: (*bench).endpoint},
		{name: "endpoint-class", run: (*bench).endpointClass},
		{name: "mirror", run: (*bench).mirror},
		{name: "current", run: (*bench).current},
		{name: "million", run: (*bench).million, optional: true},
	}
}

// failure ends a run of the benchmark. It travels as a panic, so that workloads read as plain recipes
// and their deferred clean-ups still run.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func expect[T comparable](what string, got, want T) {
	if got != want {
		check(fmt.Errorf("wrong answer: %s is %v, want %v", what, got, want))
	}
}

func main() {
	defer func() {
		if panicked := recover(); panicked != nil {
			failed, ok := panicked.(failure)
			if !ok {
				panic(panicked)
			}
			fmt.Fprintln(os.Stderr, "bench:", failed.error)
			os.Exit(1)
		}
	}()
	if len(os.Args) == 3 && os.Args[1] == serveWeb {
		runWeb(os.Args[2])
		return
	}
	binary := flag.String("swget", "bin/swget", "the binary to measure")
	rounds := flag.Int("rounds", 5, "how often to repeat a measurement; the median is reported")
	flag.Parse()

	var names []string
	for _, w := range workloads() {
		names = append(names, w.name)
	}
	for _, name := range flag.Args() {
		if !slices.Contains(names, name) {
			check(errors.New("no workload " + name + ": choose from " + strings.Join(names, ", ")))
		}
	}
	fmt.Printf("%s/%s, %d cores, %s, median of %d\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), *rounds)
	fmt.Println("| Workload | Measured | Ratio |\n|---|---|---|")
	for _, w := range workloads() {
		if slices.Contains(flag.Args(), w.name) || (flag.NArg() == 0 && !w.optional) {
			withBench(*binary, *rounds, w.run)
		}
	}
}

func row(workload, measured, ratio string) {
	fmt.Printf("| %s | %s | %s |\n", workload, measured, ratio)
}

// compare reports a time beside that of something else.
func compare(workload string, took samples, other string, base samples) {
	row(workload, fmt.Sprintf("%s; %s %s", took, other, base), fmt.Sprintf("%.2fx", took.median()/base.median()))
}

// samples are repeated timings, in seconds.
type samples []float64

func (s *samples) time(measured func()) {
	began := time.Now()
	measured()
	*s = append(*s, time.Since(began).Seconds())
}

func (s samples) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }

func (s samples) String() string {
	if len(s) == 1 {
		return fmt.Sprintf("%.3g s", s[0])
	}
	return fmt.Sprintf("%.3g s (%.3g–%.3g)", s.median(), slices.Min(s), slices.Max(s))
}
