package route

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/netip"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/http/httpguts"
)

const (
	maxIDLength = 128
	day         = 24 * time.Hour
)

var (
	absoluteIRI = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*:`)
	hostName    = regexp.MustCompile(`^[\pL\pM\pN_-]+(\.[\pL\pM\pN_-]+)*$`)
)

// Validate returns the first reason why r cannot be navigated. It does not compile the expression.
func (r Route) Validate() error {
	if len(r.Seeds) == 0 {
		return errors.New("the route has no seed: give at least one IRI to start from")
	}
	for _, seed := range r.Seeds {
		if !absoluteIRI.MatchString(seed) || !utf8.ValidString(seed) {
			return fmt.Errorf("seed %q is not an absolute IRI such as https://example.org/me", seed)
		}
	}
	if strings.TrimSpace(r.Expression) == "" {
		return errors.New("the route has no expression: give the path to follow, such as (owl:sameAs)*")
	}
	if r.Latest && len(r.Datasets) == 0 {
		return errors.New("--latest chooses among the members of a feed: name one with --dataset")
	}
	if r.DatasetContained && !slices.ContainsFunc(r.Datasets, Source.IsURL) {
		return errors.New("--dataset-contained reads the resources of a container: name one with --dataset URL")
	}
	if r.Secrets.NotifiesByMail() && r.Secrets.SMTP == "" && !r.DryRun {
		return errors.New("--notify needs a mail server for that address: give --smtp URL or set SWGET_SMTP_URL")
	}
	return r.ValidateSettings()
}

// ValidateSettings is Validate without the seeds and the expression. Its errors name the flag at fault,
// and never show a secret.
func (r Route) ValidateSettings() error {
	n, b := r.Network, r.Budgets
	return cmp.Or(
		within("--max-der-triples", r.MaxDerTriples, 0, 2e9, "from 0 (no limit) to 2,000,000,000"),
		within("--max-documents", b.MaxDocuments, 0, 1e15, "from 0 (no limit) to 10^15"),
		within("--max-results", b.MaxResults, 0, 1e15, "from 0 (no limit) to 10^15"),
		within("--max-size", b.MaxBytes, 0, 1e15, "from 0 (no limit) to 1000TB; a bare number is MB"),
		within("--timeout", b.Timeout, 0, 3650*day, "from 0 (no limit) to 3650d; a bare number is seconds"),
		within("--per-host", n.PerHost, 1, 1024, "from 1 to 1024"),
		within("--rate", cmp.Or(n.Rate, 1), 1e-4, 1e6, "0 (no limit), or from 0.0001 to 1,000,000"),
		within("--retries", n.Retries, 0, 100, "from 0 to 100"),
		within("--patience", n.Patience, 0, 3650*day, "from 0 to 3650d; a bare number is seconds"),
		within("--timeout-der", n.TimeoutDer, time.Millisecond, day, "from 1ms to 24h; a bare number is seconds"),
		within("--max-doc-size", n.MaxDocSize, 1, 16<<30, "from 1B to 16GiB; a bare number is MB"),
		within("--test-timeout", r.TestTimeout, time.Nanosecond, day, "above 0 and at most 24h; a bare number is seconds"),
		within("--action-attempts", r.Actions.Attempts, 1, 1000, "from 1 to 1000"),
		r.validateText(),
		r.validateSources(),
		r.Actions.validate(),
		r.validateHarvest(),
		r.Secrets.validate(),
	)
}

// within is written so that NaN fails.
func within[T cmp.Ordered](flag string, value, least, most T, allowed string) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s must be %s", flag, allowed)
}

func (r Route) validateText() error {
	for _, domain := range r.Domains {
		if !isHost(domain) || domain != strings.ToLower(domain) {
			return fmt.Errorf("--domains takes host names such as dbpedia.org, with no path, and %q is not one", domain)
		}
	}
	if !httpguts.ValidHeaderFieldValue(r.Network.UserAgent) {
		return errors.New("--user-agent must be one line of text")
	}
	if r.Replay != "" && !filepath.IsAbs(r.Replay) {
		return fmt.Errorf("--replay needs an absolute path, since a worker has a directory of its own: %q", r.Replay)
	}
	return nil
}

func (a Actions) validate() error {
	if _, err := mail.ParseAddressList(a.MailTo); err != nil && a.MailTo != "" {
		return fmt.Errorf("--mail-to takes addresses such as ops@example.org, separated by commas, not %q", a.MailTo)
	}
	if _, err := mail.ParseAddress(a.MailFrom); err != nil && a.MailFrom != "" {
		return fmt.Errorf("--mail-from takes one address such as swget@example.org, not %q", a.MailFrom)
	}
	if a.Dir != "" && !filepath.IsAbs(a.Dir) {
		return fmt.Errorf("the directory for actions must be absolute, not %q", a.Dir)
	}
	return nil
}

func (s Secrets) validate() error {
	if s.Proxy != "" && !slices.Contains([]string{"http", "https", "socks5", "socks5h"}, serverScheme(s.Proxy)) {
		return errors.New("--proxy must be an http, https or socks5 URL, such as http://proxy.example.org:3128")
	}
	if s.SMTP != "" && !strings.HasPrefix(serverScheme(s.SMTP), "smtp") {
		return errors.New("--smtp (or SWGET_SMTP_URL) must be a URL such as smtp://user:password@mail.example.org:587, " +
			"with any @ : / ? # in the password percent-encoded")
	}
	for _, o := range s.OAuth {
		if err := o.validate(); err != nil {
			return err
		}
	}
	for _, h := range s.Headers {
		switch {
		case !isHost(strings.TrimPrefix(h.Host, TLSOnly)) || !httpguts.ValidHeaderFieldName(h.Name):
			return errors.New("--header must be written as 'HOST=Name: value', such as 'example.org=Authorization: Bearer TOKEN'")
		case !httpguts.ValidHeaderFieldValue(h.Value):
			return fmt.Errorf("--header %s for %s must be one line of text", h.Name, h.Host)
		}
	}
	return nil
}

// serverScheme returns the scheme of a URL that names a host, and "" for any other text.
func serverScheme(text string) string {
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" {
		return ""
	}
	return u.Scheme
}

// isHost accepts a name or an address, with or without a port.
func isHost(name string) bool {
	if host, port, err := net.SplitHostPort(name); err == nil {
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return false
		}
		name = host
	}
	_, err := netip.ParseAddr(strings.Trim(name, "[]"))
	return err == nil || hostName.MatchString(name)
}

// ValidID returns why id cannot name a navigation, or nil. An ID is typed as an argument and becomes part
// of file names, hence the rules for its first character.
func ValidID(id string) error {
	if id == "" {
		return errors.New("an ID cannot be empty")
	}
	if len(id) > maxIDLength {
		return fmt.Errorf("an ID has at most %d bytes, and this one has %d", maxIDLength, len(id))
	}
	for _, r := range id {
		if !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) && !strings.ContainsRune("._-:+@", r) {
			return fmt.Errorf("ID %q contains %q: use letters, digits and . _ - : + @", id, r)
		}
	}
	if id[0] == '-' || id[0] == '.' {
		return fmt.Errorf("ID %q cannot begin with %q: begin with a letter or a digit", id, id[0])
	}
	return nil
}
