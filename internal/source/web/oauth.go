package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/net/http/httpguts"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/nautilod/swget/internal/route"
)

const (
	causeOAuth = "OAuth"
	// renewalMargin is how long before its end a token is replaced. A short-lived one is at half its life.
	renewalMargin = time.Minute
)

// bearer signs the requests for one host with a token that it gets by OAuth 2 client credentials.
type bearer struct {
	host, port string
	config     clientcredentials.Config
	client     *http.Client
	// secure is set once the token has travelled by TLS. From then on it travels in no other way.
	secure atomic.Bool

	// turn is a lock that a request can give up waiting for. It guards the rest.
	turn    chan struct{}
	token   string
	renewAt time.Time
	// refusal is kept so that wrong credentials are not tried for each URL, which would get them locked.
	refusal *Failure
}

func (n *network) addBearers(logins []route.OAuth) error {
	for _, o := range logins {
		u := url.URL{Host: o.Host}
		host, err := asciiHost(u.Hostname())
		if err != nil {
			return fmt.Errorf("--oauth for %q: %w", o.Host, err)
		}
		b := &bearer{
			host: host, port: u.Port(), turn: make(chan struct{}, 1),
			config: clientcredentials.Config{ClientID: o.ClientID, ClientSecret: o.ClientSecret, TokenURL: o.TokenURL, Scopes: strings.Fields(o.Scope)},
			client: &http.Client{
				Transport: tokenTransport{n},
				// A redirect would take the client's secret to a place that the user did not name.
				CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
			},
		}
		b.secure.Store(strings.HasPrefix(strings.ToLower(o.TokenURL), "https:"))
		n.bearers = append(n.bearers, b)
	}
	return nil
}

// tokenTransport trusts the token URL, which the user typed, and signs nothing: it may be on the host itself.
type tokenTransport struct{ network *network }

func (t tokenTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	transport, err := t.network.way(r.URL, true)
	if err != nil {
		_ = r.Body.Close()
		return nil, err
	}
	r = r.Clone(r.Context())
	r.Header["User-Agent"] = t.network.userAgent
	return transport.RoundTrip(r)
}

// sendSigned sends r by transport, with a token if --oauth names its host.
func (n *network) sendSigned(r *http.Request, transport http.RoundTripper) (*http.Response, error) {
	for _, b := range n.bearers {
		if b.host == r.URL.Hostname() && (b.port == "" || b.port == portOf(r.URL)) && r.URL.Path != "/robots.txt" {
			return b.send(r, transport)
		}
	}
	return transport.RoundTrip(r)
}

func (b *bearer) send(r *http.Request, transport http.RoundTripper) (*http.Response, error) {
	if r.URL.Scheme == "https" {
		b.secure.Store(true)
	} else if b.secure.Load() || cameByTLS(r.Context()) {
		res, err := transport.RoundTrip(r)
		if err != nil || res.StatusCode != http.StatusUnauthorized {
			return res, err
		}
		_ = res.Body.Close()
		return nil, statusFailure(res.StatusCode).because("the token of --oauth is not sent without TLS")
	}
	for refused := ""; ; {
		token, isNew, err := b.current(r.Context(), refused)
		if err != nil {
			if r.Body != nil {
				_ = r.Body.Close()
			}
			return nil, err
		}
		r.Header.Set("Authorization", "Bearer "+token)
		res, err := transport.RoundTrip(r)
		// A token may be withdrawn before its time, or come with none.
		again := err == nil && res.StatusCode == http.StatusUnauthorized && !isNew && refused == ""
		if !again || r.Body != nil && r.GetBody == nil {
			return res, err
		}
		_ = res.Body.Close()
		if refused, r = token, r.Clone(r.Context()); r.Body != nil {
			if r.Body, err = r.GetBody(); err != nil {
				return nil, err
			}
		}
	}
}

// current returns a token that is neither near its end nor the refused one.
func (b *bearer) current(ctx context.Context, refused string) (token string, isNew bool, err error) {
	select {
	case b.turn <- struct{}{}:
		defer func() { <-b.turn }()
	case <-ctx.Done():
		return "", false, ctx.Err()
	}
	asked := time.Now()
	switch due := !b.renewAt.IsZero() && asked.After(b.renewAt); {
	case b.refusal != nil && !due:
		return "", false, b.refusal
	case b.refusal == nil && b.token != refused && !due:
		return b.token, false, nil
	}
	got, err := b.config.Token(context.WithValue(ctx, oauth2.HTTPClient, b.client))
	if err == nil && !httpguts.ValidHeaderFieldValue(got.AccessToken) {
		err = errors.New("not one line")
	}
	if err != nil {
		f := b.failure(err)
		if !f.Temporary && ctx.Err() == nil {
			b.refusal, b.renewAt = f, asked.Add(renewalMargin)
		}
		return "", false, f
	}
	b.token, b.renewAt, b.refusal = got.AccessToken, time.Time{}, nil
	if !got.Expiry.IsZero() {
		life := time.Until(got.Expiry)
		b.renewAt = asked.Add(life - min(life/2, renewalMargin))
	}
	return b.token, true, nil
}

// failure quotes neither the token URL nor its answer, since either may hold a secret.
func (b *bearer) failure(err error) *Failure {
	f := &Failure{Err: errors.New("the answer holds no access token; check the token URL")}
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		f = statusFailure(refusal.Response.StatusCode)
		switch code := refusal.ErrorCode; code {
		case "invalid_scope":
			f.Err = fmt.Errorf("%w (%s); check SWGET_OAUTH_SCOPE", f.Err, code)
		case "invalid_client", "unauthorized_client", "invalid_grant", "invalid_request", "unsupported_grant_type":
			f.Err = fmt.Errorf("%w (%s)", f.Err, code)
		}
		if f.Status == http.StatusUnauthorized || refusal.ErrorCode == "invalid_client" {
			f.Err = fmt.Errorf("%w; check SWGET_OAUTH_CLIENT_ID and SWGET_OAUTH_CLIENT_SECRET", f.Err)
		}
	} else if unsent, ok := errors.AsType[*url.Error](err); ok {
		f = networkFailure(cmp.Or(unsent.Err, err))
	}
	f = f.because("--oauth got no token for " + b.host)
	// The status is the token server's: its 404 does not say that the document is gone.
	f.Cause, f.Status = causeOAuth, 0
	return f
}
