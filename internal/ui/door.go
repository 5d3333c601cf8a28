package ui

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

const (
	minTokenLength = 16
	sessionCookie  = "swget_session"

	// Trusted Types make the browser refuse any string that a script would turn into markup.
	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
)

// Door says who may use the UI.
type Door struct {
	// Listen is the address that is served, as HOST:PORT.
	Listen string
	// Token, if set, is asked of every caller of the API.
	Token string
	// Hosts are the names by which the server is reached, beside localhost and its addresses.
	Hosts []string
}

// Check refuses a door that would let other machines in without a token.
func (d Door) Check() error {
	const advice = "set SWGET_UI_TOKEN or --token to a secret, such as the output of `openssl rand -hex 24`"
	switch {
	case d.Token == "" && !isLoopback(hostName(d.Listen)):
		return fmt.Errorf("%s is not a loopback address, so the web UI needs a token: %s", d.Listen, advice)
	case d.Token == "" && len(d.Hosts) > 0:
		return fmt.Errorf("--allow-host lets other machines in, so the web UI needs a token: %s", advice)
	case d.Token != "" && len(d.Token) < minTokenLength:
		return fmt.Errorf("a token of fewer than %d characters can be guessed: %s", minTokenLength, advice)
	}
	return nil
}

// hostName drops the port: a tunnel or a proxy changes it, and it tells nothing of who is asking.
func hostName(address string) string {
	if host, _, err := net.SplitHostPort(address); err == nil {
		address = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(address, "[]"), "."))
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || (err == nil && address.Unmap().IsLoopback())
}

// knows reports whether a Host header names this server. Any other name may be a page's own, pointed
// here through DNS so that the browser takes the API for part of that page's site.
func (d Door) knows(header string) bool {
	host := hostName(header)
	if isLoopback(host) {
		return true
	}
	if d.Token == "" || host == "" {
		return false
	}
	_, notAddress := netip.ParseAddr(host)
	return notAddress == nil || host == hostName(d.Listen) ||
		slices.ContainsFunc(d.Hosts, func(allowed string) bool { return hostName(allowed) == host })
}

// guard puts the door in front of mux, and adds the route that signs a browser in.
func (d Door) guard(mux *http.ServeMux) http.Handler {
	// The cookie is not the token, since a browser sends it to every port of the host. It ends with the process.
	session := rand.Text()
	origins := http.NewCrossOriginProtection()
	mux.HandleFunc("POST /api/session", func(w http.ResponseWriter, r *http.Request) {
		// With no Path it goes to the API alone, under whatever prefix a proxy gives that.
		http.SetCookie(w, &http.Cookie{
			Name: sessionCookie, Value: session, HttpOnly: true, SameSite: http.SameSiteStrictMode,
			Secure: r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https",
		})
		reply(w, http.StatusOK, struct{}{})
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		// The pages hold no data, and one of them asks for the token.
		api := strings.HasPrefix(r.URL.Path, "/api/")
		switch site := r.Header.Get("Sec-Fetch-Site"); {
		case !d.knows(r.Host):
			refuse(w, http.StatusForbidden, fmt.Sprintf("this server is not known as %q: open it by its address, "+
				"or start swget serve with a token and --allow-host NAME", hostName(r.Host)))
		case origins.Check(r) != nil || (api && (site == "cross-site" || site == "same-site")):
			refuse(w, http.StatusForbidden, "a page of another origin may not use this API")
		case api && !d.admits(r, session):
			header.Set("WWW-Authenticate", `Bearer realm="swget"`)
			refuse(w, http.StatusUnauthorized, "this server needs its token, in the header Authorization: Bearer TOKEN")
		default:
			mux.ServeHTTP(w, r)
		}
	})
}

func (d Door) admits(r *http.Request, session string) bool {
	if d.Token == "" {
		return true
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return same(token, d.Token)
	}
	return slices.ContainsFunc(r.CookiesNamed(sessionCookie), func(c *http.Cookie) bool { return same(c.Value, session) })
}

// same compares digests, so that the time taken tells neither the secret's length nor any of its bytes.
func same(given, secret string) bool { return hmac.Equal(digest(given), digest(secret)) }

func digest(text string) []byte {
	sum := sha256.Sum256([]byte(text))
	return sum[:]
}
