package route

import (
	"cmp"
	"errors"
	"fmt"
	"net/mail"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// DefaultMaxStale is how old a description may be and still stand in.
const DefaultMaxStale = 30 * day

// Harvest says how a run relates to its baseline. The URLs of --mirror and --notify are among the secrets.
type Harvest struct {
	// Since names the baseline of a navigation that has no schedule.
	Since string `json:"since,omitempty"`
	// MaxStale is zero for the default, and negative if no description may stand in.
	MaxStale    time.Duration `json:"max_stale,omitempty"`
	OnlyChanged bool          `json:"only_changed,omitempty"`
	// MaxRemoved is nil for no limit.
	MaxRemoved *Share `json:"max_removed,omitempty"`
	// Keep is zero to keep all runs.
	Keep int `json:"keep,omitempty"`
}

// Share is a count, or a percentage of some whole.
type Share struct {
	Value   float64 `json:"value"`
	Percent bool    `json:"percent,omitempty"`
}

// ParseShare reads N or P%.
func ParseShare(text string) (*Share, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if valid := percent && value <= 100 || !percent && value < 1e15 && value == float64(int64(value)); err != nil || !valid || value < 0 {
		return nil, fmt.Errorf("expected a number of results such as 500, or a share up to 100%% such as 10%%, not %q", text)
	}
	return &Share{value, percent}, nil
}

func (s Share) String() string {
	text := strconv.FormatFloat(s.Value, 'f', -1, 64)
	if s.Percent {
		text += "%"
	}
	return text
}

// Exceeded reports whether a part of a whole is more than the share. None exceeds a nil share.
func (s *Share) Exceeded(part, whole int64) bool {
	if s != nil && s.Percent {
		return float64(part)*100 > s.Value*float64(whole)
	}
	return s != nil && float64(part) > s.Value
}

// Lends reports whether a description that was last confirmed at the given time may stand in. By default it
// does so at least once, or a monthly schedule would have no loans at all.
func (h Harvest) Lends(confirmed time.Time, lentBefore bool) bool {
	return h.MaxStale == 0 && !lentBefore || time.Since(confirmed) < cmp.Or(h.MaxStale, DefaultMaxStale)
}

// DependsOnCurrent reports whether the route has a flag that makes a schedule's current run worth keeping.
func (r Route) DependsOnCurrent() bool {
	h := r.Harvest
	return h.OnlyChanged || h.MaxRemoved != nil || h.Keep > 0 || r.Secrets.Mirror != "" || r.Secrets.Notify != ""
}

// NotifiesByMail reports whether --notify is a mailto: address.
func (s Secrets) NotifiesByMail() bool {
	return strings.HasPrefix(strings.ToLower(s.Notify), "mailto:")
}

func (r Route) validateHarvest() error {
	s := r.Secrets
	isHTTP := func(text string) bool { return serverScheme(text) == "http" || serverScheme(text) == "https" }
	if s.Mirror != "" {
		if !isHTTP(s.Mirror) {
			return errors.New("--mirror must be the http or https URL of a Graph Store endpoint, with any login as " +
				"USER:PASSWORD@ or :TOKEN@ before the host, and any @ : / ? # in it percent-encoded")
		}
		if u, _ := url.Parse(s.Mirror); u.Query().Has("graph") || u.Query().Has("default") {
			return errors.New("--mirror writes a graph for each document, and adds graph= itself: give the endpoint alone")
		}
		if r.Delegate {
			return errors.New("--mirror needs every description, and with --delegate they stay with the peers: choose one")
		}
	}
	if s.NotifiesByMail() {
		list, _, _ := strings.Cut(s.Notify[len("mailto:"):], "?")
		list, _ = url.PathUnescape(list)
		if _, err := mail.ParseAddressList(list); err != nil {
			return fmt.Errorf("--notify takes addresses such as mailto:ops@example.org, not %q", s.Notify)
		}
	} else if s.Notify != "" && !isHTTP(s.Notify) {
		return errors.New("--notify must be the http or https URL of a webhook, or an address such as mailto:ops@example.org")
	}
	return within("--keep", r.Harvest.Keep, 0, 1e9, "from 0 (all) to 1,000,000,000")
}
