package web

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"
	"golang.org/x/net/http/httpproxy"

	"github.com/nautilod/swget/internal/route"
)

const (
	maxIdleConnections = 512
	maxHeaderBytes     = 1 << 20
)

// network sends single requests: it chooses the way, guards the address and adds the user's headers.
//
// Each way has its own pool of connections, so that one made for a trusted URL or to the proxy is never
// reused for a link that the guard would have refused.
type network struct {
	guarded, open, proxied, replayed *http.Transport

	proxy        func(*url.URL) (*url.URL, error)
	replay       string
	allowPrivate bool
	trusted      map[string]bool // by address
	userAgent    []string
	headers      []header
	bearers      []*bearer
}

// header is a route.Header with its host in the form that requests have.
type header struct {
	host, port, name, value string
	tlsOnly                 bool
}

func newNetwork(o Options) (*network, error) {
	n := &network{replay: o.Replay, allowPrivate: o.AllowPrivate, trusted: map[string]bool{}}
	var err error
	if n.proxy, err = chooseProxy(o.Secrets); err != nil {
		return nil, err
	}
	for _, iri := range o.Trusted {
		if u, err := wireURL(iri); err == nil {
			n.trusted[address(u)] = true
		}
	}
	agent := product
	if o.Version != "" {
		// A version such as "(devel)" is no token.
		agent += "/" + strings.Trim(o.Version, "()")
	}
	if o.UserAgent != "" {
		agent += " (" + o.UserAgent + ")"
	}
	if !httpguts.ValidHeaderFieldValue(agent) {
		return nil, errors.New("--user-agent has a line break or control character; give one line of text")
	}
	n.userAgent = []string{agent}
	for _, h := range o.Secrets.Headers {
		if !httpguts.ValidHeaderFieldName(h.Name) || !httpguts.ValidHeaderFieldValue(h.Value) {
			return nil, fmt.Errorf("a --header for %s has a character that HTTP forbids; write 'HOST=Name: value' on one line", h.Host)
		}
		name, tlsOnly := strings.CutPrefix(h.Host, route.TLSOnly)
		u := url.URL{Host: name}
		host, err := asciiHost(u.Hostname())
		if err != nil {
			return nil, fmt.Errorf("--header for %q: %w", h.Host, err)
		}
		n.headers = append(n.headers, header{host, u.Port(), http.CanonicalHeaderKey(h.Name), h.Value, tlsOnly || onlyByTLS(host, u.Port(), o.Trusted)})
	}
	if err := n.addBearers(o.Secrets.OAuth); err != nil {
		return nil, err
	}

	n.open = newTransport(&net.Dialer{Timeout: o.TimeoutDer}, o.PerHost)
	n.guarded = newTransport(&net.Dialer{Timeout: o.TimeoutDer, Control: refusePrivate}, o.PerHost)
	// These two reach many hosts through one address.
	n.replayed = newTransport(&net.Dialer{Timeout: o.TimeoutDer}, maxIdleConnections)
	n.proxied = newTransport(&net.Dialer{Timeout: o.TimeoutDer}, maxIdleConnections)
	n.proxied.Proxy = func(r *http.Request) (*url.URL, error) { return n.proxy(r.URL) }
	n.proxied.OnProxyConnectResponse = func(_ context.Context, proxy *url.URL, _ *http.Request, r *http.Response) error {
		if r.StatusCode == http.StatusOK {
			return nil
		}
		if r.Header.Get(PlainProxyHeader) != "" {
			return plainRefusal(proxy)
		}
		f := statusFailure(r.StatusCode).because("the proxy refused to connect")
		f.Cause, f.Status, f.unreachable = causeProxy, 0, true
		return f
	}
	return n, nil
}

func newTransport(d *net.Dialer, idlePerHost int) *http.Transport {
	return &http.Transport{
		DialContext:            d.DialContext,
		ForceAttemptHTTP2:      true,
		TLSHandshakeTimeout:    d.Timeout,
		DisableCompression:     true,
		MaxIdleConns:           max(maxIdleConnections, idlePerHost),
		MaxIdleConnsPerHost:    idlePerHost,
		IdleConnTimeout:        time.Minute,
		MaxResponseHeaderBytes: maxHeaderBytes,
		// A typical document then arrives in one read.
		ReadBufferSize: 16 << 10,
		// Without pings, every request to a host would keep going into one dead HTTP/2 connection.
		HTTP2: &http.HTTP2Config{SendPingTimeout: 15 * time.Second},
	}
}

func chooseProxy(s route.Secrets) (func(*url.URL) (*url.URL, error), error) {
	if s.Proxy == "" {
		config := &httpproxy.Config{HTTPProxy: s.HTTPProxy, HTTPSProxy: s.HTTPSProxy, NoProxy: s.NoProxy}
		if *config == (httpproxy.Config{}) {
			config = httpproxy.FromEnvironment()
		}
		return config.ProxyFunc(), nil
	}
	if !strings.Contains(s.Proxy, "://") {
		s.Proxy = "http://" + s.Proxy
	}
	if u, err := url.Parse(s.Proxy); err == nil && u.Hostname() != "" {
		switch u.Scheme {
		case "http", "https", "socks5", "socks5h":
			return func(*url.URL) (*url.URL, error) { return u, nil }, nil
		}
	}
	// The value is not repeated, since it may hold a password.
	return nil, errors.New("--proxy is not a proxy's URL; write http://HOST:PORT, https://HOST:PORT or socks5://HOST:PORT")
}

// fetch sends a request for part of the Web, which may be a replayed one. It changes r.
func (n *network) fetch(r *http.Request) (*http.Response, error) {
	if n.replay == "" {
		return n.send(r, false)
	}
	n.identify(r)
	r.Header.Set("X-Forwarded-Proto", r.URL.Scheme)
	u := *r.URL
	u.Scheme, u.Host = "http", n.replay
	r.URL, r.Host = &u, r.URL.Host
	return n.replayed.RoundTrip(r)
}

// send sends a request to its real host. It changes r.
func (n *network) send(r *http.Request, trusted bool) (*http.Response, error) {
	n.identify(r)
	transport, err := n.way(r.URL, trusted)
	if err != nil {
		if r.Body != nil {
			_ = r.Body.Close()
		}
		return nil, err
	}
	res, err := n.sendSigned(r, transport)
	if errors.Is(err, errPlainProxy) && r.Method == http.MethodGet {
		return n.sendPlainly(r)
	}
	return res, err
}

func (n *network) way(u *url.URL, trusted bool) (*http.Transport, error) {
	trusted = trusted || n.allowPrivate || n.trusted[address(u)]
	proxy, err := n.proxy(u)
	switch {
	case err != nil:
		return nil, &Failure{Cause: causeProxy, Err: err}
	case proxy != nil && !trusted && isPrivateName(u.Hostname()):
		return nil, privateAddress(u.Host)
	case proxy != nil:
		return n.proxied, nil
	case trusted:
		return n.open, nil
	}
	return n.guarded, nil
}

// identify adds the user agent and the credentials that belong to the request's host.
func (n *network) identify(r *http.Request) {
	r.Header["User-Agent"] = n.userAgent
	if user := r.URL.User; user != nil {
		password, _ := user.Password()
		r.SetBasicAuth(user.Username(), password)
	}
	if len(n.headers) == 0 {
		return
	}
	own := http.Header{}
	cookies := r.Header["Cookie"]
	for _, h := range n.headers {
		if h.host == r.URL.Hostname() && (h.port == "" || h.port == portOf(r.URL)) &&
			(r.URL.Scheme == "https" || !h.tlsOnly && !cameByTLS(r.Context())) {
			own.Add(h.name, h.value)
			r.Header[h.name] = own[h.name]
		}
	}
	if own["Cookie"] != nil {
		r.Header.Set("Cookie", strings.Join(append(own["Cookie"], cookies...), "; "))
	}
	if host := own.Get("Host"); host != "" {
		r.Host = host
	}
}

func (n *network) close() {
	for _, t := range []*http.Transport{n.guarded, n.open, n.proxied, n.replayed} {
		t.CloseIdleConnections()
	}
}

// HTTP returns a client for an action's requests, with the navigation's proxy, user agent and headers.
// Unless trusted, the address guard applies, and its refusal is a *Failure. The client follows no
// redirect, has no time limit of its own, and reaches the real host even in a replay.
func (c *Client) HTTP(trusted bool) *http.Client {
	return &http.Client{
		Transport:     actionTransport{c.network, trusted},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

type actionTransport struct {
	network *network
	trusted bool
}

func (t actionTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	if u, err := wireURL(r.URL.String()); err == nil {
		r.URL = u
	}
	return t.network.send(r, t.trusted)
}
