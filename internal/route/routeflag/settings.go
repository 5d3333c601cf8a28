package routeflag

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/route"
)

// scope is a set of commands.
type scope uint8

const (
	forRun scope = 1 << iota
	forResume
	forFetch // describe and query
	forSchedule

	forNavigation = forRun | forResume
	forAll        = forNavigation | forFetch
)

// shape says what a setting's value is made of.
type shape uint8

const (
	single shape = iota
	toggle       // true or false; the bare flag means true
	path         // a file; a route file's are relative to it
	list         // may be repeated; the command line's replace a route file's
	named        // NAME=VALUE, may be repeated; the command line's are added to a route file's
)

// setting is one flag, and the key of the same name in a route file.
type setting struct {
	name  string
	scope scope
	shape shape
	set   func(string) error
	// help has the value's name in back quotes, as pflag wants it.
	help string
}

// draft is an invocation being put together.
type draft struct {
	Invocation
	routeFile, seedList, seedsColumn string
}

// defaultGraph is the value of a bare --save-graph, chosen to read well in the help.
const defaultGraph = "ID.nq"

func shorthand(name string) string {
	return map[string]string{"file": "f", "expression": "e", "quiet": "q"}[name]
}

// settings lists every flag in the order of the help, bound to the fields of d.
func settings(d *draft) []setting {
	r := &d.Route
	n, b, a := &r.Network, &r.Budgets, &r.Actions
	return []setting{
		{"file", forRun, path, into(&d.routeFile, parseText), "read seeds, the expression and flags from a YAML route `FILE`"},
		{"seeds", forRun, path, into(&d.seedList, parseText), "read seeds from `FILE`, one a line or a CSV column; - is standard input"},
		{"seeds-column", forRun, single, into(&d.seedsColumn, parseText), "take the seeds from this `COLUMN` of the file: its header, number or letter"},
		{"expression", forRun, single, into(&r.Expression, parseText), "take this `EXPRESSION`, so that every argument is a seed"},
		{"prefix", forRun | forFetch, named, d.setPrefix, "declare or override a prefix as `NAME=IRI` (repeatable)"},
		{"define", forRun, named, d.setDefinition, "define `NAME=TEXT`: a test for [NAME] or an action for {NAME} (repeatable)"},
		{"id", forRun, single, into(&d.ID, parseID), "call the navigation `NAME`; the same name and route continue it"},
		{"ephemeral", forRun, toggle, into(&d.Ephemeral, parseBool), "run in this process, with no services and no history"},
		{"detach", forNavigation, toggle, into(&d.Detach, parseBool), "print the ID and leave the work to a running swget serve"},
		{"delegate", forNavigation, toggle, into(&r.Delegate, parseBool), "let a host's Dswget peer, if it has one, evaluate the expression where the data is"},
		{"dataset", forRun | forFetch, list, d.addDataset, "take descriptions from `[HOST=]SOURCE`: RDF files, or a URL with all its pages (repeatable)"},
		{"dataset-contained", forRun | forFetch, toggle, into(&r.DatasetContained, parseBool), "also read the resources in a dataset's LDP or Solid containers"},
		{"latest", forRun | forFetch, toggle, into(&r.Latest, parseBool), "of a feed's members, keep the newest of each thing, and none of a deleted thing"},
		{"web-fallback", forRun | forFetch, toggle, into(&r.WebFallback, parseBool), "dereference an IRI that is no subject in its dataset or endpoint"},
		{"sparql", forRun | forFetch, list, d.addEndpoint, "take descriptions from the SPARQL endpoint at `[HOST=]URL`, and not from the Web (repeatable)"},
		{"replay", forRun | forFetch, path, into(&r.Replay, parseReplay), "fetch from a Web saved in `FILE` (N-Quads or TriG, perhaps gzipped)"},

		{"format", forNavigation, single, into(&d.Format, parseFormat), "print results in this `FORMAT`: text, jsonl or csv"},
		{"report", forNavigation, path, into(&d.Report, parseTarget), "write the summary to `FILE` as JSON"},
		{"emit", forNavigation, path, into(&d.Emit, parseTarget), "stream the firings of emit() to `FILE`: JSON lines, or N-Triples for a CONSTRUCT"},
		{"save-graph", forNavigation, path, d.setSaveGraph, "write every description, the results' too, to `FILE` as N-Quads"},
		{"quiet", forNavigation, toggle, into(&d.Quiet, parseBool), "show no progress and no summary"},

		{"both-ways", forRun, toggle, into(&r.BothWays, parseBool), "follow every predicate in both directions"},
		{"domains", forRun, list, d.addDomains, "stay on these comma-separated `HOSTS` and their subdomains"},
		{"max-der-triples", forRun, single, into(&r.MaxDerTriples, parseCount[int]), "skip nodes whose description has more than `N` triples"},
		{"keep-skipped", forRun, toggle, into(&r.KeepSkipped, parseBool), "keep what --domains and --max-der-triples skip, with an empty description"},
		{"exact-iris", forRun | forFetch, toggle, into(&r.ExactIRIs, parseBool), "never let a twin IRI, such as https for http, stand in for a node"},
		{"strict", forRun | forFetch, toggle, into(&r.Strict, parseBool), "refuse a document with bad syntax, rather than keep what can be read"},

		{"max-results", forNavigation, single, into(&b.MaxResults, parseCount[int64]), "stop after `N` results; 0 is no limit"},
		{"breadth-first", forNavigation, toggle, into(&r.BreadthFirst, parseBool), "spend a budget near the seeds, and not on the pairs nearest to a result"},
		{"max-documents", forNavigation, single, into(&b.MaxDocuments, parseCount[int64]), "stop after `N` documents; 0 is no limit"},
		{"max-size", forNavigation, single, into(&b.MaxBytes, parseSize), "stop after this `SIZE` of traffic: 50 (MB), 500KB, 2GiB; 0 is no limit"},
		{"timeout", forNavigation, single, into(&b.Timeout, ParseDuration), "stop after running for this `TIME`: 90 (seconds), 15m, 2h; 0 is no limit"},
		{"test-timeout", forNavigation, single, into(&r.TestTimeout, ParseDuration), "`TIME` allowed for one test or action query on one node"},

		{"per-host", forAll, single, into(&n.PerHost, parseCount[int]), "keep at most `N` requests in flight to each host"},
		{"rate", forAll, single, into(&n.Rate, parseRate), "send at most `R` requests a second to each host; 0 is no limit"},
		{"retries", forAll, single, into(&n.Retries, parseCount[int]), "try a failed fetch `N` more times"},
		{"patience", forNavigation, single, into(&n.Patience, parsePatience), "wait this `TIME` for a host that has stopped answering, then stop as unreachable"},
		{"skip-unreachable", forNavigation, toggle, into(&n.SkipUnreachable, parseBool), "give up the documents of such a host, and go on"},
		{"timeout-der", forAll, single, into(&n.TimeoutDer, ParseDuration), "`TIME` allowed for one dereference, body included"},
		{"max-doc-size", forAll, single, into(&n.MaxDocSize, parseSize), "refuse a document above this `SIZE` once decompressed"},
		{"max-memory", forAll, single, into(&d.MaxMemory, ParseMemory), MemoryHelp},
		{"revalidate", forNavigation, toggle, into(&n.Revalidate, parseBool), "ask the server about stored descriptions even if they are still fresh"},
		{"proxy", forAll, single, into(&r.Secrets.Proxy, parseProxy), "send every request through this `URL` instead of $HTTP_PROXY or $HTTPS_PROXY"},
		{"header", forAll, named, d.setHeader, "send a header to one host only, as `'HOST=Name: value'` (repeatable)"},
		{"oauth", forAll, named, d.setOAuth, "sign in to one host with $SWGET_OAUTH_CLIENT_ID and $SWGET_OAUTH_CLIENT_SECRET, as `HOST=TOKEN_URL` (repeatable)"},
		{"user-agent", forAll, single, into(&n.UserAgent, parseText), "add a `CONTACT`, such as a mail address, to the User-Agent header"},
		{"ignore-robots", forAll, toggle, into(&n.IgnoreRobots, parseBool), "do not consult robots.txt"},
		{"allow-private", forAll, toggle, into(&n.AllowPrivate, parseBool), "let links lead to loopback and private addresses"},

		{"dry-run", forRun, toggle, into(&r.DryRun, parseBool), "record the firings of actions and perform none"},
		{"custom-action", forRun, list, d.addCustomActions, "accept the action `NAME`, though no running worker offers it yet (repeatable)"},
		{"action-attempts", forNavigation, single, into(&a.Attempts, parseCount[int]), "give up on a firing after `N` attempts"},
		{"smtp", forNavigation, single, into(&r.Secrets.SMTP, parseText), "send mail through this `URL` instead of $SWGET_SMTP_URL"},
		{"mail-to", forNavigation, single, into(&a.MailTo, parseText), "recipient `ADDRESS` for a sendEmail that names none"},
		{"mail-from", forNavigation, single, into(&a.MailFrom, parseText), "sender `ADDRESS` for sendEmail"},

		{"since", forRun, single, into(&r.Harvest.Since, parseID), "take the navigation or schedule `ID` as the baseline, whose descriptions stand in for those out of reach"},
		{"max-stale", forRun, single, into(&r.Harvest.MaxStale, parseMaxStale), "let a baseline's description stand in until it has this `AGE`; 0 is never"},
		{"only-changed", forRun, toggle, into(&r.Harvest.OnlyChanged, parseBool), "skip the firings that are as they were for the baseline"},
		{"max-removed", forRun, single, into(&r.Harvest.MaxRemoved, route.ParseShare), "hold a run that would remove more than `N` results, or N%, until it is accepted"},
		{"mirror", forRun, single, into(&r.Secrets.Mirror, parseText), "keep the Graph Store at this `URL` equal to the current run; a login is USER:PASSWORD@ or :TOKEN@"},
		{"notify", forRun, single, into(&r.Secrets.Notify, parseText), "tell this webhook or mailto: `URL` of a run that fails, ends incomplete or is held"},
		{"keep", forRun, single, into(&r.Harvest.Keep, parseCount[int]), "prune all but the last `N` runs, and the current one"},
	}
}

// shownDefault is the default that the help gives for a flag, if any.
func shownDefault(name string) string {
	r := route.Default()
	return map[string]string{
		"format":          "text",
		"max-stale":       "30d",
		"test-timeout":    r.TestTimeout.String(),
		"per-host":        fmt.Sprint(r.Network.PerHost),
		"rate":            fmt.Sprint(r.Network.Rate),
		"retries":         fmt.Sprint(r.Network.Retries),
		"patience":        strings.TrimSuffix(r.Network.PatienceOrDefault().String(), "0s"),
		"timeout-der":     r.Network.TimeoutDer.String(),
		"max-doc-size":    fmt.Sprintf("%dMB", r.Network.MaxDocSize/megabyte),
		"action-attempts": fmt.Sprint(r.Actions.Attempts),
	}[name]
}

func findSetting(all []setting, name string) (setting, bool) {
	i := slices.IndexFunc(all, func(s setting) bool { return s.name == name })
	if i < 0 {
		return setting{}, false
	}
	return all[i], true
}

func into[T any](field *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*field, err = parse(text)
		return err
	}
}

// parsePatience keeps 0 apart from the default.
func parsePatience(text string) (time.Duration, error) {
	patience, err := ParseDuration(text)
	return cmp.Or(patience, time.Nanosecond), err
}

func (d *draft) setSaveGraph(text string) (err error) {
	d.SaveGraph, d.Route.FetchResults = "", true
	if on, notBool := parseBool(text); notBool == nil {
		d.Route.FetchResults = on
	} else if text != defaultGraph {
		d.SaveGraph, err = parseTarget(text)
	}
	return err
}

func (d *draft) setPrefix(text string) error {
	name, iri, ok := strings.Cut(text, "=")
	name, iri = strings.TrimSuffix(trim(name), ":"), unwrap(trim(iri), "<", ">")
	if !ok || !prefixName.MatchString(name) {
		return fmt.Errorf("write NAME=IRI, such as ex=http://example.org/, not %q", text)
	}
	if !namespace.MatchString(iri) {
		return fmt.Errorf("%s: needs an absolute IRI such as http://example.org/, not %q", name, iri)
	}
	d.Route.Prefixes = with(d.Route.Prefixes, name, iri)
	return nil
}

func (d *draft) setDefinition(text string) error {
	name, body, _ := strings.Cut(text, "=")
	name, body = trim(name), trim(body)
	if !definitionName.MatchString(name) || body == "" {
		return fmt.Errorf("write NAME=TEXT, such as 'Person=ASK { ?ctx a foaf:Person }', not %q", text)
	}
	d.Route.Definitions = with(d.Route.Definitions, name, body)
	return nil
}

// with returns a copy of m that has one more entry, so that the route given to Apply is never half changed.
func with(m map[string]string, key, value string) map[string]string {
	result := make(map[string]string, len(m)+1)
	maps.Copy(result, m)
	result[key] = value
	return result
}

// setHeader never repeats the text in an error: it usually holds a credential.
func (d *draft) setHeader(text string) error {
	host, field, _ := strings.Cut(text, "=")
	name, value, ok := strings.Cut(field, ":")
	if !ok {
		return errors.New("write 'HOST=Name: value', such as 'example.org=Authorization: Bearer TOKEN'")
	}
	header := route.Header{Host: hostPart(host), Name: trim(name), Value: trim(value)}
	if strings.HasPrefix(strings.ToLower(trim(host)), route.TLSOnly) {
		header.Host = route.TLSOnly + header.Host
	}
	others := slices.DeleteFunc(slices.Clone(d.Route.Secrets.Headers), func(h route.Header) bool {
		return hostPart(h.Host) == hostPart(header.Host) && strings.EqualFold(h.Name, header.Name)
	})
	d.Route.Secrets.Headers = append(others, header)
	return nil
}

func (d *draft) addCustomActions(text string) error {
	for name := range strings.SplitSeq(text, ",") {
		if name = trim(name); !definitionName.MatchString(name) {
			return fmt.Errorf("give an action's name, such as index, not %q", name)
		}
		d.CustomActions = append(d.CustomActions, name)
	}
	return nil
}

func domainOf(word string) string { return strings.Trim(strings.TrimPrefix(hostPart(word), "*."), ".") }

func (d *draft) addDomains(text string) error {
	words := domainWords(text)
	if len(words) == 0 {
		return errors.New("name at least one host, such as dbpedia.org")
	}
	for _, word := range words {
		d.Route.Domains = append(d.Route.Domains, domainOf(word))
	}
	slices.Sort(d.Route.Domains)
	d.Route.Domains = slices.Compact(d.Route.Domains)
	return nil
}
