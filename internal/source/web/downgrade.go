package web

import (
	"context"
	"strings"
)

type viaTLS struct{}

// Via returns the context for a request that a redirect from url has led to. Once a chain has been on https,
// no credential goes out by plain http.
func Via(ctx context.Context, url string) context.Context {
	if !isHTTPS(url) || cameByTLS(ctx) {
		return ctx
	}
	return context.WithValue(ctx, viaTLS{}, true)
}

func cameByTLS(ctx context.Context) bool { return ctx.Value(viaTLS{}) != nil }

func isHTTPS(url string) bool { return strings.EqualFold(url[:min(len(url), len("https:"))], "https:") }

// onlyByTLS reports whether the user typed URLs of a host, and all of them with https. A link in the data must
// then not lead its credentials into the open.
func onlyByTLS(host, port string, typed []string) (only bool) {
	for _, iri := range typed {
		if u, err := wireURL(iri); err == nil && u.Hostname() == host && (port == "" || port == portOf(u)) {
			if only = u.Scheme == "https"; !only {
				return false
			}
		}
	}
	return only
}
