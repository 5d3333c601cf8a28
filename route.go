package swget

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/cluster"
)

// Route is what to navigate, and within which limits. Only Seeds and Expression are needed. Each other
// field has the meaning and the default of the flag of `swget run` with a like name, which is also
// the name that an error gives it.
type Route struct {
	// Seeds are IRIs or prefixed names.
	Seeds      []string
	Expression *Expression
	// ID names the navigation. If it is empty, one is made up.
	ID string

	// Domains keeps the navigation on these hosts and their subdomains.
	Domains []string
	// MaxDerTriples skips the nodes whose description has more triples.
	MaxDerTriples int
	// KeepSkipped keeps what Domains and MaxDerTriples skip, as nodes with an empty description.
	KeepSkipped bool
	// Strict refuses a document with bad syntax, rather than keep what can be read.
	Strict bool
	// TestTimeout limits one test, or one action's query, on one node. The default is 10 seconds.
	TestTimeout time.Duration
	// Replay is a file of N-Quads or TriG to navigate in place of the Web. Its graph names are the documents' URLs.
	Replay string
	// Datasets describe nodes in place of the Web. Those for one host are merged.
	Datasets []Source
	// Endpoints are SPARQL endpoints that do the same, one for a host at most.
	Endpoints []Source
	// DatasetContained also reads the resources in a dataset's LDP containers.
	DatasetContained bool
	// Latest keeps, of a feed's members, the newest of each thing, and none of a deleted thing.
	Latest bool
	// WebFallback dereferences an IRI that is no subject in its source, and adds that to what the source says of it.
	WebFallback bool
	// Delegate lets a host's Dswget peer, if it has one, evaluate the expression there. It needs a cluster.
	Delegate bool

	Budgets Budgets
	Network Network

	// Since names the baseline: a navigation, or a schedule for its current run. It needs a cluster. The baseline's
	// descriptions stand in for those that are out of reach, until they are MaxStale old. The default for that is
	// 30 days, and a negative one is never.
	Since    string
	MaxStale time.Duration
	// OnlyChanged skips the firings that are as they were for the baseline.
	OnlyChanged bool

	// DryRun records firings and performs none.
	DryRun bool
	// ActionAttempts caps the attempts at one firing. The default is 8.
	ActionAttempts int
	// CustomActions declares actions that [Client.Submit] is to accept though no running worker
	// offers them. Their firings wait until one does.
	CustomActions []string
}

// Source is where the descriptions of some nodes come from.
type Source struct {
	// Host stands for its IRIs and those of its subdomains. A source without one describes every node that
	// no other does, and then nothing is dereferenced.
	Host string
	// Location is, for a dataset, a file, a directory, or a URL, which is read with all its further pages.
	// For an endpoint it is a URL, which may have a login as USER:PASSWORD@, or a bearer token as :TOKEN@.
	Location string
}

// Budgets stop a navigation early, with all that it has found so far. Zero is no limit.
type Budgets struct {
	MaxResults, MaxDocuments int64
	// MaxBytes is for the traffic of the whole navigation, and Timeout for its time, pauses left out.
	MaxBytes int64
	Timeout  time.Duration
}

// Network says how to dereference. The proxy is that of HTTP_PROXY, HTTPS_PROXY and NO_PROXY unless one is given.
type Network struct {
	// PerHost is the number of requests in flight to each host. The default is 4.
	PerHost int
	// Rate is the number of requests a second to each host. The default is 10, and a negative one is no limit.
	Rate float64
	// Retries is the number of further tries of a failed fetch. The default is 3, and a negative one is none.
	Retries int
	// Patience is how long a host that has stopped giving documents is waited for. The default is 15 minutes.
	// The navigation then stops as "unreachable", or with SkipUnreachable gives those documents up.
	Patience        time.Duration
	SkipUnreachable bool
	// TimeoutDer limits one dereference, body included. The default is 30 seconds.
	TimeoutDer time.Duration
	// MaxDocSize limits a document's bytes after decompression. The default is 64 MB.
	MaxDocSize int64
	// AllowPrivate lets links lead to loopback and private addresses. The seeds' hosts are always allowed.
	AllowPrivate bool
	IgnoreRobots bool
	// UserAgent is a contact, such as a mail address, to add to that header.
	UserAgent string
	// Proxy is the URL of a proxy for every request.
	Proxy string
	// Headers maps a host to the headers that it alone is sent.
	Headers map[string]http.Header
	// OAuth maps a host to the client credentials with which it is signed in to.
	OAuth map[string]OAuth
}

// OAuth holds OAuth 2 client credentials. Tokens are renewed before they expire.
type OAuth struct {
	TokenURL string
	// These default to SWGET_OAUTH_CLIENT_ID, SWGET_OAUTH_CLIENT_SECRET and SWGET_OAUTH_SCOPE.
	ClientID, ClientSecret, Scope string
}

func (b Budgets) internal() route.Budgets {
	return route.Budgets{MaxResults: b.MaxResults, MaxDocuments: b.MaxDocuments, MaxBytes: b.MaxBytes, Timeout: b.Timeout}
}

func (n Network) apply(r *route.Route) {
	defaults := r.Network
	r.Network = route.Network{
		PerHost:    cmp.Or(n.PerHost, defaults.PerHost),
		Rate:       max(cmp.Or(n.Rate, defaults.Rate), 0),
		Retries:    max(cmp.Or(n.Retries, defaults.Retries), 0),
		TimeoutDer: cmp.Or(n.TimeoutDer, defaults.TimeoutDer),
		MaxDocSize: cmp.Or(n.MaxDocSize, defaults.MaxDocSize),
		Patience:   n.Patience, SkipUnreachable: n.SkipUnreachable,
		AllowPrivate: n.AllowPrivate, IgnoreRobots: n.IgnoreRobots, UserAgent: n.UserAgent,
	}
	r.Secrets = route.SecretsFromEnv()
	r.Secrets.Proxy = n.Proxy
	for _, host := range slices.Sorted(maps.Keys(n.OAuth)) {
		given := n.OAuth[host]
		o := route.OAuthFromEnv(strings.ToLower(host), given.TokenURL)
		o.ClientID, o.ClientSecret, o.Scope = cmp.Or(given.ClientID, o.ClientID), cmp.Or(given.ClientSecret, o.ClientSecret), cmp.Or(given.Scope, o.Scope)
		r.Secrets.OAuth = append(r.Secrets.OAuth, o)
	}
	for _, host := range slices.Sorted(maps.Keys(n.Headers)) {
		for _, name := range slices.Sorted(maps.Keys(n.Headers[host])) {
			header := route.Header{Host: strings.ToLower(host), Name: name, Value: strings.Join(n.Headers[host][name], ", ")}
			r.Secrets.Headers = append(r.Secrets.Headers, header)
		}
	}
}

// plan checks a route, all but its actions, and returns it with its ID.
func (r Route) plan() (id string, plan *engine.Plan, err error) {
	e := r.Expression
	if e == nil {
		return "", nil, errors.New("the route has no expression: make one with Parse")
	}
	id = cmp.Or(r.ID, cluster.NewID(time.Now()))
	full := route.Default()
	full.Question = route.Question{
		Expression: e.text, Prefixes: e.options.Prefixes, Definitions: e.options.Definitions,
		BothWays: e.options.BothWays, ExactIRIs: e.options.ExactIRIs,
		MaxDerTriples: r.MaxDerTriples, KeepSkipped: r.KeepSkipped, Strict: r.Strict, DryRun: r.DryRun, WebFallback: r.WebFallback,
		DatasetContained: r.DatasetContained, Latest: r.Latest,
	}
	for _, domain := range r.Domains {
		full.Domains = append(full.Domains, strings.ToLower(domain))
	}
	full.Budgets, full.Delegate = r.Budgets.internal(), r.Delegate
	full.TestTimeout, full.Actions.Attempts = cmp.Or(r.TestTimeout, full.TestTimeout), cmp.Or(r.ActionAttempts, full.Actions.Attempts)
	r.Network.apply(&full)
	for _, endpoint := range r.Endpoints {
		if err := full.AddEndpoint(route.Source{Host: strings.ToLower(endpoint.Host), Location: endpoint.Location}); err != nil {
			return "", nil, fmt.Errorf("an endpoint: %w", err)
		}
	}
	full.Harvest = route.Harvest{Since: r.Since, MaxStale: r.MaxStale, OnlyChanged: r.OnlyChanged}
	full.Network.Revalidate = r.Since != ""
	if full.Seeds, err = e.expand(r.Seeds); err != nil {
		return "", nil, err
	}
	if err := cmp.Or(r.locate(&full), route.ValidID(id), full.Validate()); err != nil {
		return "", nil, err
	}
	plan, err = engine.Compile(full)
	return id, plan, publicError(err)
}

// locate makes paths absolute, since a worker has a directory of its own.
func (r Route) locate(full *route.Route) (err error) {
	if full.Actions.Dir, err = os.Getwd(); err != nil {
		return fmt.Errorf("cannot find the working directory: %w", err)
	}
	for _, d := range r.Datasets {
		if source := (route.Source{Host: strings.ToLower(d.Host), Location: d.Location}); source.IsURL() {
			full.AddDataset(source)
			continue
		}
		path, err := filepath.Abs(route.FilePath(d.Location))
		if err == nil {
			_, err = os.Stat(route.FilePath(d.Location))
		}
		if err != nil {
			return fmt.Errorf("a dataset: %w", err)
		}
		full.Datasets = append(full.Datasets, route.Source{Host: strings.ToLower(d.Host), Location: path})
	}
	if r.Replay == "" {
		return nil
	}
	if full.Replay, err = filepath.Abs(r.Replay); err == nil {
		_, err = os.Stat(full.Replay)
	}
	if err != nil {
		return fmt.Errorf("the saved Web to replay: %w", err)
	}
	return nil
}

// expand returns the seeds as absolute IRIs, each once.
func (e *Expression) expand(seeds []string) ([]string, error) {
	var iris []string
	seen := make(map[string]bool, len(seeds))
	for _, seed := range seeds {
		iri, err := nautilod.ExpandSeed(seed, e.text, e.options)
		if err != nil {
			return nil, err
		}
		if !seen[iri] {
			seen[iri], iris = true, append(iris, iri)
		}
	}
	return iris, nil
}
