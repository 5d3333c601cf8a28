package action

import (
	"cmp"
	"encoding/base64"
	"errors"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// maxDetail is the length of an attempt's detail, in characters.
	maxDetail = 500
	// A shorter secret would be found in any text, and blotting it out would give it away.
	minSecret = 4
	hidden    = "***"
)

var userInfo = regexp.MustCompile(`(://)[^/?#\s]*@`)

// clean makes text fit for the audit: one line of bounded length, without the secrets that a server
// or a library may have quoted.
func (c Call) clean(text string) string {
	for _, secret := range c.secrets() {
		text = strings.ReplaceAll(text, secret, hidden)
	}
	text = oneLine(userInfo.ReplaceAllString(text, "$1"))
	if utf8.RuneCountInString(text) > maxDetail {
		text = string([]rune(text)[:maxDetail-3]) + "..."
	}
	return text
}

// secrets returns the credentials of the route and the action in the forms that they take on the wire,
// longest first, since one may contain another.
func (c Call) secrets() []string {
	s := c.Plan.Route.Secrets
	var secrets []string
	for _, header := range s.Headers {
		_, token, _ := strings.Cut(header.Value, " ")
		secrets = append(secrets, header.Value, token)
	}
	for _, login := range s.OAuth {
		secrets = append(secrets, login.ClientSecret)
	}
	urls := []string{s.SMTP, s.Proxy, s.HTTPProxy, s.HTTPSProxy, s.Mirror, s.Notify}
	for _, arg := range c.Spec.Args {
		urls = append(urls, c.values(arg)...)
	}
	for _, text := range urls {
		if u, err := url.Parse(text); err == nil && u.User != nil {
			name := u.User.Username()
			password, _ := u.User.Password()
			// A name that comes without a password is a token.
			secrets = append(secrets, cmp.Or(password, name))
			for _, sent := range []string{password, name + ":" + password, "\x00" + name + "\x00" + password} {
				secrets = append(secrets, base64.StdEncoding.EncodeToString([]byte(sent)))
			}
		}
	}
	secrets = slices.DeleteFunc(secrets, func(secret string) bool { return len(secret) < minSecret })
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) })
	return secrets
}

// oneLine turns each run of white space and control characters into one space.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " ")
}

// networkCause leaves out the addresses of a network error. They include a local port, which would put
// each failure in a group of its own in the summary.
func networkCause(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok && (op.Op == "read" || op.Op == "write" || op.Op == "dial") {
		return op.Err
	}
	if outer, ok := errors.AsType[*url.Error](err); ok {
		return outer.Err
	}
	return err
}
