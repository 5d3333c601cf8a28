// Package robots reads robots.txt as RFC 9309 defines it, with the customary Crawl-delay.
package robots

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// MaxSize is how much of a file is worth reading. The RFC asks for at least 500 KiB.
	MaxSize = 512 << 10
	// MaxDelay caps Crawl-delay.
	MaxDelay = 5 * time.Minute
)

// Rules is what one file asks of one crawler. The zero value allows everything.
type Rules struct {
	// Delay is the time to leave between two requests.
	Delay time.Duration
	rules []rule // the one that wins comes first
}

type rule struct {
	// pattern matches a whole path, and "*" is its only special character.
	pattern string
	length  int
	allow   bool
}

// Parse returns the rules of the groups that name product or, if none does, of those for "*".
// It passes over the lines that it does not understand.
func Parse(text, product string) Rules {
	var own, general Rules
	var named, forOwn, forGeneral, inAgents bool
	lines := strings.FieldsFuncSeq(strings.TrimPrefix(text, "\uFEFF"), func(r rune) bool { return r == '\n' || r == '\r' })
	for line := range lines {
		line, _, _ = strings.Cut(line, "#")
		key, value, found := strings.Cut(line, ":")
		if !found {
			continue
		}
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		switch key {
		case "user-agent":
			if !inAgents {
				forOwn, forGeneral, inAgents = false, false, true
			}
			if strings.EqualFold(productToken(value), product) {
				forOwn, named = true, true
			}
			forGeneral = forGeneral || value == "*"
		case "allow", "disallow", "crawl-delay":
			// Authors write a group with nothing but a delay, and do not mean it to share the next one's rules.
			inAgents = false
			if forOwn {
				own.add(key, value)
			}
			if forGeneral {
				general.add(key, value)
			}
		}
	}
	if !named {
		own = general
	}
	slices.SortFunc(own.rules, func(a, b rule) int { return cmp.Compare(b.rank(), a.rank()) })
	return own
}

// rank puts a longer rule above a shorter one, and Allow above a Disallow of the same length.
func (r rule) rank() int {
	if r.allow {
		return 2*r.length + 1
	}
	return 2 * r.length
}

// productToken drops the version or comment after a crawler's name.
func productToken(agent string) string {
	if i := strings.IndexAny(agent, "/ \t(;"); i >= 0 {
		return agent[:i]
	}
	return agent
}

func (r *Rules) add(key, value string) {
	if key == "crawl-delay" {
		if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
			r.Delay = max(r.Delay, time.Duration(min(seconds, MaxDelay.Seconds())*float64(time.Second)))
		}
		return
	}
	if value == "" {
		return
	}
	path, anchored := strings.CutSuffix(value, "$")
	pattern := canonical(path, true)
	length := len(pattern) + len(value) - len(path)
	if !anchored {
		pattern += "*"
	}
	r.rules = append(r.rules, rule{pattern: pattern, length: length, allow: key == "allow"})
}

// Allows reports whether a path, with its query, may be fetched.
func (r Rules) Allows(path string) bool {
	if len(r.rules) == 0 || path == "/robots.txt" {
		return true
	}
	path = canonical(path, false)
	for _, rule := range r.rules {
		if matches(rule.pattern, path) {
			return rule.allow
		}
	}
	return true
}

// Size estimates the bytes that the rules occupy.
func (r Rules) Size() int {
	size := 0
	for _, rule := range r.rules {
		size += len(rule.pattern) + 40
	}
	return size
}

// matches takes each piece between wildcards at its first place, which needs no backtracking.
func matches(pattern, path string) bool {
	piece, pattern, wild := strings.Cut(pattern, "*")
	if !wild {
		return piece == path
	}
	path, ok := strings.CutPrefix(path, piece)
	for ok {
		if piece, pattern, wild = strings.Cut(pattern, "*"); !wild {
			return strings.HasSuffix(path, piece)
		}
		_, path, ok = strings.Cut(path, piece)
	}
	return false
}

// canonical gives the spellings of one path the same form: every byte is percent-encoded, in upper case,
// except unreserved characters and bare delimiters. An encoded slash stays different from a slash.
func canonical(path string, wildcards bool) string {
	const hex = "0123456789ABCDEF"
	var b strings.Builder
	b.Grow(len(path))
	for i := 0; i < len(path); i++ {
		c, encoded := path[i], false
		if c == '%' && i+2 < len(path) {
			if n, err := strconv.ParseUint(path[i+1:i+3], 16, 8); err == nil {
				c, encoded = byte(n), true
				i += 2
			}
		}
		unreserved := 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || strings.IndexByte("-._~", c) >= 0
		delimiter := strings.IndexByte("/?&=", c) >= 0 || wildcards && c == '*'
		if unreserved || delimiter && !encoded {
			b.WriteByte(c)
		} else {
			b.Write([]byte{'%', hex[c>>4], hex[c&15]})
		}
	}
	return b.String()
}
