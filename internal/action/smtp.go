package action

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/textproto"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/nautilod/swget/internal/route"
)

// The values of the starttls option.
const (
	startTLSAuto     = "auto"
	startTLSRequired = "required"
	startTLSOff      = "off"
)

// quitTime is how long a goodbye may take. The message has been accepted by then.
const quitTime = time.Second

// acceptTime is how long a server may take over a message that it has in full. To give up then risks a
// second copy, so it is as near to the ten minutes of RFC 5321 as one attempt allows.
const acceptTime = AttemptTime - time.Minute

// mailServer is what --smtp says.
type mailServer struct {
	host, port     string
	user, password string
	implicitTLS    bool
	startTLS       string
	helo           string
	// roots is nil for the system's authorities.
	roots *x509.CertPool
}

// parseMailServer never quotes the URL in an error, since any part of a mistyped one may be the password.
func parseMailServer(r route.Route) (*mailServer, error) {
	u, err := url.Parse(r.Secrets.SMTP)
	if err != nil || u.Hostname() == "" || u.Scheme != "smtp" && u.Scheme != "smtps" || len(u.Path) > 1 || u.Fragment != "" {
		return nil, errors.New("--smtp must be smtp://[USER:PASSWORD@]HOST[:PORT] or the same with smtps, " +
			"with any @ : / ? # in the password percent-encoded")
	}
	s := &mailServer{host: punycode(u.Hostname()), user: u.User.Username(), implicitTLS: u.Scheme == "smtps", startTLS: startTLSAuto}
	s.password, _ = u.User.Password()
	switch {
	case u.Port() != "":
		s.port = u.Port()
	case s.implicitTLS:
		s.port = "465"
	case s.user != "":
		s.port = "587"
	default:
		s.port = "25"
	}
	if port, err := strconv.ParseUint(s.port, 10, 16); err != nil || port == 0 {
		return nil, errors.New("the port in --smtp must be from 1 to 65535")
	}
	if (s.user == "") != (s.password == "") {
		return nil, errors.New("--smtp needs both a user and a password, or neither")
	}
	return s, s.setOptions(r, u.RawQuery)
}

func (s *mailServer) setOptions(r route.Route, query string) error {
	unknown := errors.New("the options of --smtp are ca=FILE, helo=NAME and, for smtp://, starttls=auto|required|off")
	options, err := url.ParseQuery(query)
	if err != nil {
		return unknown
	}
	for name := range options {
		switch value := options.Get(name); {
		case name == "ca":
			pem, err := os.ReadFile(locate(r, value))
			if err != nil {
				return fmt.Errorf("the ca option of --smtp: %w", err)
			}
			if s.roots = x509.NewCertPool(); !s.roots.AppendCertsFromPEM(pem) {
				return fmt.Errorf("the ca option of --smtp: %s holds no PEM certificate", value)
			}
		case name == "helo" && !strings.Contains(value, " ") && value == oneLine(value):
			s.helo = value
		case name == "starttls" && !s.implicitTLS && slices.Contains([]string{startTLSAuto, startTLSRequired, startTLSOff}, value):
			s.startTLS = value
		default:
			return unknown
		}
	}
	if s.startTLS == startTLSOff && s.user != "" && !isLoopback(s.host) {
		return errors.New("--smtp has a password and starttls=off, but a password is sent unencrypted to loopback only")
	}
	return nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.Unmap().IsLoopback()
}

func (s *mailServer) address() string { return net.JoinHostPort(s.host, s.port) }

func hostName() string {
	name, _ := os.Hostname()
	return cmp.Or(name, "localhost")
}

// send hands over a message and returns the server's receipt. limit binds all but the wait for that.
func (s *mailServer) send(ctx context.Context, message *mail.Msg, limit time.Duration) (receipt string, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	timer := time.AfterFunc(limit, func() { cancel(context.DeadlineExceeded) })
	defer timer.Stop()
	handedOver := false
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", s.address())
	if err == nil {
		defer func() { _ = conn.Close() }()
		defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
		if receipt, err = s.converse(conn, message, func() { handedOver = timer.Reset(acceptTime) }); err == nil {
			return receipt, nil
		}
	}
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		return "", &Error{Err: fmt.Errorf("SMTP %d %s", reply.Code, reply.Msg), Permanent: reply.Code >= 500}
	}
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		return "", Permanent(fmt.Errorf("%w; add ?ca=FILE to --smtp for a private authority", err))
	}
	if handedOver {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return "", fmt.Errorf("the server has the message and gave no receipt, so it may deliver it: %w", networkCause(err))
	}
	return "", unanswered(ctx, err, limit)
}

// converse speaks SMTP step by step. mail.Client would do so too, but it reports a failed goodbye as a
// failed delivery, which would send the message twice, and it does not close a connection that fails early.
func (s *mailServer) converse(conn net.Conn, message *mail.Msg, handOver func()) (receipt string, err error) {
	client, err := s.greet(conn)
	if err != nil {
		return "", err
	}
	from, err := message.GetSender(false)
	if err != nil {
		return "", Permanent(err)
	}
	recipients, err := message.GetRecipients()
	if err != nil {
		return "", Permanent(err)
	}
	// Asking for SMTPUTF8 needlessly makes a relay bounce mail for a server without it.
	addresses := append([]string{from}, recipients...)
	international := slices.IndexFunc(addresses, func(address string) bool { return !isASCII(address) })
	client.SkipSMTPUTF8(international < 0)
	if offered, _ := client.Extension("SMTPUTF8"); international >= 0 && !offered {
		return "", Permanent(fmt.Errorf("%s has no ASCII form, and the server does not offer SMTPUTF8", addresses[international]))
	}
	if err := client.Mail(from); err != nil {
		return "", err
	}
	for _, recipient := range recipients {
		if err := client.Rcpt(recipient); err != nil {
			return "", err
		}
	}
	data, err := client.Data()
	if err != nil {
		return "", err
	}
	if _, err := message.WriteTo(data); err != nil {
		return "", err
	}
	handOver()
	if err := data.Close(); err != nil {
		return "", err
	}
	if closer, ok := data.(*smtp.DataCloser); ok {
		receipt = closer.ServerResponse()
	}
	_, _ = conn.SetDeadline(time.Now().Add(quitTime)), client.Quit()
	return receipt, nil
}

// greet returns a client that is as well encrypted as the server allows, and logged in.
func (s *mailServer) greet(conn net.Conn) (*smtp.Client, error) {
	config := &tls.Config{ServerName: s.host, RootCAs: s.roots, MinVersion: tls.VersionTLS12}
	encrypted := s.implicitTLS
	if encrypted {
		conn = tls.Client(conn, config)
	}
	client, err := smtp.NewClient(conn, s.host)
	if err != nil {
		return nil, err
	}
	if err := client.Hello(punycode(cmp.Or(s.helo, hostName()))); err != nil {
		return nil, err
	}
	if offered, _ := client.Extension("STARTTLS"); offered && !encrypted && s.startTLS != startTLSOff {
		if err := client.StartTLS(config); err != nil {
			return nil, err
		}
		encrypted = true
	}
	// The address that answered counts, not the name that led to it.
	peer, _, _ := net.SplitHostPort(conn.RemoteAddr().String())
	switch {
	case !encrypted && s.startTLS == startTLSRequired:
		return nil, Permanent(errors.New("the server does not offer STARTTLS, which --smtp requires"))
	case s.user == "":
		return client, nil
	case !encrypted && !isLoopback(peer):
		return nil, Permanent(errors.New("the server does not offer STARTTLS, so the password was not sent; try smtps://"))
	}
	return client, s.logIn(client)
}

func (s *mailServer) logIn(client *smtp.Client) error {
	_, list := client.Extension("AUTH")
	switch offered := strings.Fields(strings.ToUpper(list)); {
	case slices.Contains(offered, "PLAIN"):
		return client.Auth(smtp.PlainAuth("", s.user, s.password, s.host, true))
	case slices.Contains(offered, "LOGIN"):
		return client.Auth(smtp.LoginAuth(s.user, s.password, s.host, true))
	case slices.Contains(offered, "SCRAM-SHA-256"):
		return client.Auth(smtp.ScramSHA256Auth(s.user, s.password))
	case slices.Contains(offered, "CRAM-MD5"):
		return client.Auth(smtp.CRAMMD5Auth(s.user, s.password))
	}
	return Permanent(errors.New("--smtp has a password, but the server offers none of PLAIN, LOGIN, SCRAM-SHA-256 and CRAM-MD5"))
}
