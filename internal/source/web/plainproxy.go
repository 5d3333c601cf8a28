package web

import (
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// PlainProxyHeader is in the refusal of a CONNECT by `swget publish`. It holds the documents of https URLs
// itself and has no certificate for their hosts, so it must be asked for them in plain HTTP.
const PlainProxyHeader = "Swget-Plain-Proxy"

var errPlainProxy = errors.New("the proxy takes https URLs in plain HTTP")

// plainRefusal returns what a proxy's PlainProxyHeader means. Only one on this machine is believed: for any
// other, whoever is on the way could say the same, and so forge what TLS is there to protect.
func plainRefusal(proxy *url.URL) error {
	if ip, _ := netip.ParseAddr(proxy.Hostname()); ip.IsLoopback() || proxy.Hostname() == "localhost" {
		return errPlainProxy
	}
	return &Failure{Cause: causeProxy, Err: errors.New("the proxy is `swget publish`, which serves https IRIs only over " +
		"loopback: name it as 127.0.0.1, through an SSH tunnel if it is on another machine")}
}

// sendPlainly asks such a proxy for an https URL. No credentials go along, since they were meant for TLS.
func (n *network) sendPlainly(r *http.Request) (*http.Response, error) {
	proxy, err := n.proxy(r.URL)
	if err != nil {
		return nil, err
	}
	target := r.URL.RequestURI()
	if strings.HasPrefix(target, "/") {
		target = "https://" + r.URL.Host + target
	}
	plain := r.Clone(r.Context())
	plain.URL, plain.Host = &url.URL{Scheme: proxy.Scheme, Host: proxy.Host, Opaque: target}, r.URL.Host
	plain.Header = http.Header{}
	for _, name := range []string{"User-Agent", "Accept", "If-None-Match"} {
		if values := r.Header[name]; values != nil {
			plain.Header[name] = values
		}
	}
	return n.open.RoundTrip(plain)
}
