// Package login signs requests in to one server: by Basic, Digest or a bearer token.
package login

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/icholy/digest"
)

// maxDrain is how much of a challenge's body is read to keep its connection.
const maxDrain = 32 << 10

// Login is what a user gave for one server. With no User, Password is a bearer token.
// The zero value signs nothing.
type Login struct {
	User     string `json:"user,omitempty"`
	Password string `json:"password,omitempty"`
}

// Split takes the login out of an http(s) URL, where it stands as USER:PASSWORD@ or :TOKEN@.
// The URL that is left may be shown. The error does not repeat the URL.
func Split(rawURL string) (string, Login, error) {
	u, err := url.Parse(rawURL)
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		return "", Login{}, errors.New("not an http(s) URL; in a password, write / ? # @ and % as %2F %3F %23 %40 and %25")
	}
	if u.User == nil {
		return rawURL, Login{}, nil
	}
	l := Login{User: u.User.Username()}
	l.Password, _ = u.User.Password()
	u.User = nil
	return u.String(), l, nil
}

// Transport returns a transport that signs the requests for server's scheme, host and port, and passes
// all others to next as they are. It is safe for concurrent use.
//
// Without TLS a password is not sent until the server has refused a request, so one that wants Digest never
// sees it. A request is then sent again, for which its body needs GetBody, as http.NewRequest gives it.
func (l Login) Transport(server *url.URL, next http.RoundTripper) http.RoundTripper {
	if l == (Login{}) {
		return next
	}
	return &transport{login: l, origin: origin(server), next: next, basic: server.Scheme == "https"}
}

func origin(u *url.URL) string {
	port := "80"
	if u.Scheme == "https" {
		port = "443"
	}
	return u.Scheme + "://" + strings.ToLower(u.Hostname()) + ":" + cmp.Or(u.Port(), port)
}

type transport struct {
	login  Login
	origin string
	next   http.RoundTripper

	mu    sync.Mutex
	basic bool
	// idle are the Digest challenges that no request is using. A server may insist that the uses of a
	// nonce arrive in order, so requests in flight share none.
	idle   []*nonce
	digest bool
}

// nonce is a Digest challenge, and how often it has been answered.
type nonce struct {
	challenge *digest.Challenge
	uses      int
}

func (t *transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if origin(r.URL) != t.origin {
		return t.next.RoundTrip(r)
	}
	if t.login.User == "" {
		r = r.Clone(r.Context())
		r.Header.Set("Authorization", "Bearer "+t.login.Password)
		return t.next.RoundTrip(r)
	}
	n, basic := t.known()
	res, err := t.send(r, r.Body, n, basic)
	if err != nil || res.StatusCode != http.StatusUnauthorized && res.StatusCode != http.StatusForbidden {
		return res, err
	}
	n, nowBasic := t.learn(res.Header)
	if n == nil && (basic || !nowBasic) || r.Body != nil && r.Body != http.NoBody && r.GetBody == nil {
		return res, nil
	}
	_, _ = io.CopyN(io.Discard, res.Body, maxDrain)
	_ = res.Body.Close()
	body := r.Body
	if r.GetBody != nil {
		if body, err = r.GetBody(); err != nil {
			return nil, err
		}
	}
	return t.send(r, body, n, nowBasic)
}

// known returns the way to sign that earlier answers have shown.
func (t *transport) known() (n *nonce, basic bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if last := len(t.idle) - 1; last >= 0 {
		n, t.idle = t.idle[last], t.idle[:last]
	}
	return n, t.basic
}

// learn returns the way to sign that a refusal asks for. Some servers that want Basic do not say so.
func (t *transport) learn(h http.Header) (n *nonce, basic bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, line := range h.Values("WWW-Authenticate") {
		at := strings.Index(strings.ToLower(line), "digest ")
		if at < 0 || at > 0 && !strings.HasSuffix(strings.TrimSpace(line[:at]), ",") {
			continue
		}
		t.digest = true
		if challenge, err := digest.ParseChallenge(line[at:]); n == nil && err == nil {
			for i, qop := range challenge.QOP {
				challenge.QOP[i] = strings.TrimSpace(qop)
			}
			if digest.CanDigest(challenge) {
				n = &nonce{challenge: challenge}
			}
		}
	}
	t.basic = !t.digest
	return n, t.basic
}

func (t *transport) send(r *http.Request, body io.ReadCloser, n *nonce, basic bool) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Body = body
	if n == nil {
		if basic {
			r.SetBasicAuth(t.login.User, t.login.Password)
		}
		return t.next.RoundTrip(r)
	}
	n.uses++
	credentials, err := digest.Digest(n.challenge, digest.Options{
		Method: r.Method, URI: r.URL.RequestURI(), GetBody: r.GetBody, Count: n.uses,
		Username: t.login.User, Password: t.login.Password,
	})
	if err != nil {
		if body != nil {
			_ = body.Close()
		}
		return nil, fmt.Errorf("answer the server's Digest challenge: %w", err)
	}
	r.Header.Set("Authorization", credentials.String())
	res, err := t.next.RoundTrip(r)
	if err == nil && res.StatusCode != http.StatusUnauthorized {
		t.mu.Lock()
		t.idle = append(t.idle, n)
		t.mu.Unlock()
	}
	return res, err
}
