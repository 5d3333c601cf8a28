package main

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/publish"
)

// serveWeb is the argument that makes this program the second process.
const serveWeb = "serve-web"

// shape says what the second process serves.
type shape struct {
	people
	Hosts int
	Delay time.Duration
	// Straggle is the delay of the last host, if it has its own.
	Straggle time.Duration
	// Saved is a file to serve as a proxy, in place of people.
	Saved string
}

// traffic is what the server has seen since it was last asked.
type traffic struct {
	Requests, Repeats int
	Bytes             int64
	// Times has, for each document of people, the seconds from the first request to its own.
	Times map[int]float64
}

type webServer struct {
	shape
	saved http.Handler
	pool  sync.Pool

	mu    sync.Mutex
	first time.Time
	seen  []bool
	traffic
}

// runWeb serves until its standard input is closed, and answers each line there with the traffic.
func runWeb(description string) {
	s := &webServer{pool: sync.Pool{New: func() any { return new([]byte) }}}
	check(json.Unmarshal([]byte(description), &s.shape))
	s.seen, s.Times = make([]bool, s.Documents), map[int]float64{}
	if s.Saved != "" {
		s.saved = must(publish.Load(s.Saved)).Handler()
	}
	var listeners []net.Listener
	for range s.Hosts {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		listeners, s.Origins = append(listeners, listener), append(s.Origins, "http://"+listener.Addr().String())
	}
	for _, listener := range listeners {
		go func() { check(http.Serve(listener, s)) }()
	}
	answers := json.NewEncoder(os.Stdout)
	check(answers.Encode(s.Origins))
	for {
		if _, err := os.Stdin.Read(make([]byte, 1)); err != nil {
			return
		}
		s.mu.Lock()
		check(answers.Encode(s.traffic))
		s.traffic = traffic{Times: map[int]float64{}}
		clear(s.seen)
		s.mu.Unlock()
	}
}

func (s *webServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if s.saved != nil {
		time.Sleep(s.Delay)
		// Each measurement fetches in full, though an earlier one has stored the same documents.
		r.Header.Del("If-None-Match")
		s.saved.ServeHTTP(w, r)
		return
	}
	i, err := strconv.Atoi(strings.TrimPrefix(r.URL.Path, "/person/"))
	if err != nil || i < 0 || i >= s.Documents {
		http.NotFound(w, r)
		return
	}
	buffer := s.pool.Get().(*[]byte)
	defer s.pool.Put(buffer)
	*buffer = s.appendDocument((*buffer)[:0], i)
	s.count(i, len(*buffer))
	if s.Straggle > 0 && i%s.Hosts == s.Hosts-1 {
		time.Sleep(s.Straggle)
	}
	time.Sleep(s.Delay)
	w.Header().Set("Content-Type", "text/turtle")
	w.Header().Set("Content-Length", strconv.Itoa(len(*buffer)))
	_, _ = w.Write(*buffer) // A client that has gone is caught by the check of its answer.
}

func (s *webServer) count(document, size int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.Requests == 0 {
		s.first = time.Now()
	}
	if s.seen[document] {
		s.Repeats++
	}
	s.seen[document], s.Requests, s.Bytes = true, s.Requests+1, s.Bytes+int64(size)
	if s.Straggle > 0 {
		s.Times[document] = time.Since(s.first).Seconds()
	}
}

// web is the benchmark's handle on the second process.
type web struct {
	shape
	process *exec.Cmd
	ask     io.WriteCloser
	answers *json.Decoder
}

func startWeb(s shape) *web {
	if s.Salt = rand.Uint64(); s.Hosts == 0 {
		s.Hosts = 16
	}
	w := &web{shape: s, process: exec.Command(must(os.Executable()), serveWeb, string(must(json.Marshal(s))))}
	w.process.Stderr = os.Stderr
	w.ask, w.answers = must(w.process.StdinPipe()), json.NewDecoder(must(w.process.StdoutPipe()))
	check(w.process.Start())
	check(w.answers.Decode(&w.Origins))
	return w
}

func (w *web) traffic() (t traffic) {
	must(w.ask.Write([]byte{'\n'}))
	check(w.answers.Decode(&t))
	return t
}

func (w *web) stop() {
	check(w.ask.Close())
	check(w.process.Wait())
}

// floor fetches every document with a bare client that knows the URLs and discards the bodies, with so
// many requests in flight for each host. Zero is one request at a time in all.
func (w *web) floor(perHost int) {
	transport := &http.Transport{MaxIdleConnsPerHost: max(perHost, 1)}
	defer transport.CloseIdleConnections()
	client, lanes := &http.Client{Transport: transport}, max(perHost*w.Hosts, 1)
	var fetching sync.WaitGroup
	for lane := range lanes {
		fetching.Go(func() {
			for i := lane; i < w.Documents; i += lanes {
				response := must(client.Get(w.url(i)))
				must(io.Copy(io.Discard, response.Body))
				check(response.Body.Close())
			}
		})
	}
	fetching.Wait()
	expect("the floor's requests", w.traffic().Requests, w.Documents)
}
