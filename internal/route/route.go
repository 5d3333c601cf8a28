// Package route holds what a user asks for: seeds, an expression and the settings of one navigation,
// from flags or from a route file.
package route

import (
	"cmp"
	"time"

	"github.com/nautilod/swget/internal/source/login"
)

// Route is everything that a worker needs to carry out a navigation.
//
// It is stored as JSON with the navigation, so a field's JSON name and meaning never change, and a new
// field's zero value must mean the behaviour before it existed.
type Route struct {
	Question
	Budgets Budgets `json:"budgets"`
	Network Network `json:"network"`
	Actions Actions `json:"actions"`
	Harvest Harvest `json:"harvest,omitzero"`
	// TestTimeout limits one test or one action's query on one node.
	TestTimeout time.Duration `json:"test_timeout"`
	// BreadthFirst takes pairs in the order found, and not those nearest to a final state first.
	BreadthFirst bool `json:"breadth_first,omitempty"`
	// Delegate hands the pairs of a host to its Dswget peer, if it has one.
	Delegate bool `json:"delegate,omitempty"`
	// Secrets are stored apart from the rest, where no view shows them.
	Secrets Secrets `json:"-"`
}

// Question is the part of a route that decides the answer. It cannot change once a navigation has begun.
type Question struct {
	// Seeds are absolute IRIs, each once.
	Seeds       []string          `json:"seeds"`
	Expression  string            `json:"expression"`
	Prefixes    map[string]string `json:"prefixes,omitempty"`
	Definitions map[string]string `json:"define,omitempty"`
	BothWays    bool              `json:"both_ways,omitempty"`
	// Domains are host names in lower case, with a port if the user gave one.
	Domains       []string `json:"domains,omitempty"`
	MaxDerTriples int      `json:"max_der_triples,omitempty"`
	KeepSkipped   bool     `json:"keep_skipped,omitempty"`
	// FetchResults is set by --save-graph.
	FetchResults bool `json:"fetch_results,omitempty"`
	ExactIRIs    bool `json:"exact_iris,omitempty"`
	Strict       bool `json:"strict,omitempty"`
	DryRun       bool `json:"dry_run,omitempty"`
	// DatasetContained reads the resources in a dataset's LDP containers too.
	DatasetContained bool `json:"dataset_contained,omitempty"`
	// Latest keeps the newest version of each thing in a feed.
	Latest bool `json:"latest,omitempty"`
	// Replay is the absolute path of a saved Web.
	Replay string `json:"replay,omitempty"`
	// Datasets and Endpoints describe nodes in place of the Web. The datasets of one host are merged.
	Datasets  []Source `json:"datasets,omitempty"`
	Endpoints []Source `json:"endpoints,omitempty"`
	// WebFallback dereferences the IRIs that are no subjects in their source.
	WebFallback bool `json:"web_fallback,omitempty"`
}

// Budgets stop a navigation early. Zero means no limit.
type Budgets struct {
	MaxDocuments int64         `json:"max_documents,omitempty"`
	MaxResults   int64         `json:"max_results,omitempty"`
	MaxBytes     int64         `json:"max_bytes,omitempty"`
	Timeout      time.Duration `json:"timeout,omitempty"`
}

// Network says how to dereference.
type Network struct {
	PerHost int `json:"per_host"`
	// Rate is in requests a second for each host; zero is unlimited.
	Rate         float64       `json:"rate"`
	Retries      int           `json:"retries"`
	TimeoutDer   time.Duration `json:"timeout_der"`
	MaxDocSize   int64         `json:"max_doc_size"`
	AllowPrivate bool          `json:"allow_private,omitempty"`
	IgnoreRobots bool          `json:"ignore_robots,omitempty"`
	// UserAgent is the contact that follows the product's name and version.
	UserAgent string `json:"user_agent,omitempty"`
	// Revalidate asks the server even about a stored description that is still fresh.
	Revalidate bool `json:"revalidate,omitempty"`
	// Patience is how long a host that has given documents is waited for; zero is the default.
	Patience time.Duration `json:"patience,omitempty"`
	// SkipUnreachable then gives its documents up, where the navigation would otherwise stop.
	SkipUnreachable bool `json:"skip_unreachable,omitempty"`
}

// PatienceOrDefault returns how long a host is waited for.
func (n Network) PatienceOrDefault() time.Duration { return cmp.Or(n.Patience, 15*time.Minute) }

// Actions holds the settings of actions with an outside effect.
type Actions struct {
	MailTo   string `json:"mail_to,omitempty"`
	MailFrom string `json:"mail_from,omitempty"`
	// Attempts caps the tries of one firing.
	Attempts int `json:"attempts"`
	// Dir is the absolute directory against which an action's relative paths are resolved.
	Dir string `json:"dir,omitempty"`
}

// Secrets are the settings that may hold credentials.
type Secrets struct {
	// HTTPProxy, HTTPSProxy and NoProxy come from the submitting command's environment.
	HTTPProxy  string `json:"http_proxy,omitempty"`
	HTTPSProxy string `json:"https_proxy,omitempty"`
	NoProxy    string `json:"no_proxy,omitempty"`
	// Proxy comes from --proxy and serves every request, loopback included.
	Proxy   string   `json:"proxy,omitempty"`
	Headers []Header `json:"headers,omitempty"`
	OAuth   []OAuth  `json:"oauth,omitempty"`
	SMTP    string   `json:"smtp,omitempty"`
	// Logins are those of the endpoints, by their location.
	Logins map[string]login.Login `json:"logins,omitempty"`
	// Mirror and Notify are the URLs of those flags of a schedule.
	Mirror string `json:"mirror,omitempty"`
	Notify string `json:"notify,omitempty"`
}

// Header is sent to one host, and to no other.
type Header struct {
	// Host is a name in lower case, with a port if the user gave one, and after [TLSOnly] to keep it from plain http.
	Host  string `json:"host"`
	Name  string `json:"name"`
	Value string `json:"value"`
}

// TLSOnly may begin the Host of a Header.
const TLSOnly = "https://"
