package web

import (
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/html"
)

// seconds reads a count of seconds. One that is too large means a very long time, as in RFC 9111.
func seconds(text string) (time.Duration, bool) {
	if text == "" {
		return 0, false
	}
	n, err := strconv.ParseUint(strings.Trim(text, `" `), 10, 31)
	return time.Duration(n) * time.Second, err == nil || errors.Is(err, strconv.ErrRange)
}

// until returns the time from a response to a date in it, by the server's clock, which may differ from ours.
func until(h http.Header, date string, now time.Time) time.Duration {
	if date == "" {
		return 0
	}
	then, err := http.ParseTime(date)
	if err != nil {
		return 0
	}
	if sent, err := http.ParseTime(h.Get("Date")); err == nil {
		now = sent
	}
	return max(then.Sub(now), 0)
}

func retryAfter(h http.Header, now time.Time) time.Duration {
	if wait, ok := seconds(h.Get("Retry-After")); ok {
		return wait
	}
	return until(h, h.Get("Retry-After"), now)
}

// freshness says how a response may be reused. The validators in old stand where it gives none.
func freshness(h http.Header, old Validators, now time.Time) (v Validators, freshUntil time.Time) {
	if variesBy(h, "*") {
		return Validators{}, time.Time{}
	}
	v = old
	if etag := h.Get("Etag"); etag != "" && utf8.ValidString(etag) {
		v.ETag = etag
	}
	if modified := h.Get("Last-Modified"); modified != "" && utf8.ValidString(modified) {
		v.LastModified = modified
	}
	lifetime, mustAsk := until(h, h.Get("Expires"), now), false
	for _, line := range h["Cache-Control"] {
		for directive := range strings.SplitSeq(strings.ToLower(line), ",") {
			switch name, value, _ := strings.Cut(strings.TrimSpace(directive), "="); name {
			case "no-store":
				return Validators{}, time.Time{}
			case "no-cache":
				mustAsk = true
			case "max-age":
				lifetime, _ = seconds(value)
			}
		}
	}
	age, _ := seconds(h.Get("Age"))
	if mustAsk || lifetime <= age {
		return v, time.Time{}
	}
	return v, now.Add(lifetime - age)
}

// variesBy reports whether Vary has a name.
func variesBy(h http.Header, name string) bool {
	for _, line := range h["Vary"] {
		for field := range strings.SplitSeq(line, ",") {
			if strings.EqualFold(strings.TrimSpace(field), name) {
				return true
			}
		}
	}
	return false
}

// bothForms returns If-None-Match for a tag. Apache marks the tag of what it compresses, and then compares
// without the mark.
func bothForms(etag string) string {
	for _, mark := range [...]string{"-gzip", "-br", "-zstd"} {
		if plain, marked := strings.CutSuffix(etag, mark+`"`); marked {
			return etag + ", " + plain + `"`
		}
	}
	return etag
}

// refreshLink returns the link that a Refresh header makes, if any.
func refreshLink(h http.Header, base string) []decode.Link {
	if target := html.RefreshTarget(h.Get("Refresh")); target != "" {
		return []decode.Link{{Rel: html.Refresh, URL: resolve(base, target)}}
	}
	return nil
}

// headerLinks reads the Link headers that are about the document itself.
func headerLinks(h http.Header, base string) []decode.Link {
	return parseLinks(h["Link"], base, func(anchor string) bool { return anchor == base })
}

// parseLinks reads links (RFC 8288) that have no anchor or a wanted one, one Link for each relation.
func parseLinks(lines []string, base string, wanted func(anchor string) bool) (links []decode.Link) {
	for _, rest := range lines {
		for {
			var target string
			var found bool
			_, rest, _ = strings.Cut(rest, "<")
			if target, rest, found = strings.Cut(rest, ">"); !found {
				break
			}
			var params map[string]string
			params, rest = linkParams(rest)
			if anchor := params["anchor"]; anchor != "" && !wanted(resolve(base, anchor)) {
				continue
			}
			for rel := range strings.FieldsSeq(strings.ToLower(params["rel"])) {
				links = append(links, decode.Link{Rel: rel, Type: params["type"], URL: resolve(base, target)})
			}
		}
	}
	return links
}

// linkParams reads parameters up to the comma that ends a link.
func linkParams(text string) (params map[string]string, rest string) {
	params = map[string]string{}
	start, quoted := 0, false
	for i := 0; i <= len(text); i++ {
		switch {
		case i == len(text) || !quoted && (text[i] == ';' || text[i] == ','):
			name, value, _ := strings.Cut(text[start:i], "=")
			params[strings.ToLower(strings.TrimSpace(name))] = strings.Trim(value, "\" \t\r\n")
			if start = i + 1; i < len(text) && text[i] == ',' {
				return params, text[start:]
			}
		case text[i] == '"':
			quoted = !quoted
		case text[i] == '\\' && quoted:
			i++
		}
	}
	return params, ""
}
