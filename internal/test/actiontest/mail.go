// Package actiontest gives tests real mail and webhook servers on loopback.
package actiontest

import (
	"bytes"
	"crypto/tls"
	"encoding/pem"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"net"
	"net/http/httptest"
	"net/mail"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// Encryption is what a mail server offers.
type Encryption int

// ImplicitTLS is smtps.
const (
	NoTLS Encryption = iota
	StartTLS
	ImplicitTLS
)

// The account that a Mailbox knows.
const (
	User     = "harvester@example.org"
	Password = "c0rrect/h@rse"
)

// Mailbox is an SMTP server that keeps what it accepts.
type Mailbox struct {
	// Address is the host and port, and CA a file with the certificate's authority.
	Address, CA string

	mu               sync.Mutex
	refusal          error
	logins, refusals int
	messages         []Message
	delay            time.Duration
}

// Message is a mail as it arrived.
type Message struct {
	From                string
	To                  []string
	Encrypted, LoggedIn bool
	Header              mail.Header
	Text, HTML          string
}

// NewMailbox serves until the test ends.
func NewMailbox(tb testing.TB, encryption Encryption) *Mailbox {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	box := &Mailbox{Address: listener.Addr().String()}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		return &session{box: box, conn: conn}, nil
	}))
	server.AllowInsecureAuth, server.ErrorLog = true, log.New(io.Discard, "", 0)
	if encryption != NoTLS {
		server.TLSConfig, box.CA = certificate(tb)
	}
	if encryption == ImplicitTLS {
		listener = tls.NewListener(listener, server.TLSConfig)
	}
	go func() { _ = server.Serve(listener) }()
	tb.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	return box
}

// certificate borrows the self-signed one that httptest has for 127.0.0.1.
func certificate(tb testing.TB) (*tls.Config, string) {
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	file := filepath.Join(tb.TempDir(), "ca.pem")
	if err := os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600); err != nil {
		tb.Fatal(err)
	}
	return &tls.Config{Certificates: lender.TLS.Certificates}, file
}

// Refuse answers every recipient with a code from now on. Zero accepts them again.
func (b *Mailbox) Refuse(code int, text string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.refusal = nil; code != 0 {
		b.refusal = &smtp.SMTPError{Code: code, EnhancedCode: smtp.NoEnhancedCode, Message: text}
	}
}

// DelayReceipts makes the server wait so long between keeping a message and saying so.
func (b *Mailbox) DelayReceipts(delay time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.delay = delay
}

// Messages returns what has been accepted.
func (b *Mailbox) Messages() []Message {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.messages)
}

// Logins returns how often a password was presented, right or wrong.
func (b *Mailbox) Logins() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.logins
}

// Refusals returns how many recipients have been refused.
func (b *Mailbox) Refusals() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.refusals
}

type session struct {
	box      *Mailbox
	conn     *smtp.Conn
	loggedIn bool
	message  Message
}

func (s *session) Reset()                   { s.message = Message{} }
func (s *session) Logout() error            { return nil }
func (s *session) AuthMechanisms() []string { return []string{sasl.Plain} }

// Auth quotes a wrong password, as a careless server might.
func (s *session) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		s.box.mu.Lock()
		defer s.box.mu.Unlock()
		s.box.logins++
		if s.loggedIn = user == User && password == Password; !s.loggedIn {
			return &smtp.SMTPError{Code: 535, EnhancedCode: smtp.NoEnhancedCode, Message: "wrong password " + password}
		}
		return nil
	}), nil
}

func (s *session) Mail(from string, _ *smtp.MailOptions) error {
	s.message.From = from
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.message.To = append(s.message.To, to)
	s.box.mu.Lock()
	defer s.box.mu.Unlock()
	if s.box.refusal != nil {
		s.box.refusals++
	}
	return s.box.refusal
}

func (s *session) Data(r io.Reader) error {
	raw, err := io.ReadAll(r)
	if err == nil {
		err = s.message.parse(raw)
	}
	if err != nil {
		return err
	}
	_, s.message.Encrypted = s.conn.TLSConnectionState()
	s.message.LoggedIn = s.loggedIn
	s.box.mu.Lock()
	s.box.messages = append(s.box.messages, s.message)
	delay := s.box.delay
	s.box.mu.Unlock()
	time.Sleep(delay)
	return nil
}

func (m *Message) parse(raw []byte) error {
	parsed, err := mail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		return err
	}
	m.Header = parsed.Header
	_, parameters, err := mime.ParseMediaType(m.Header.Get("Content-Type"))
	if err != nil {
		return err
	}
	parts := multipart.NewReader(parsed.Body, parameters["boundary"])
	for _, body := range []*string{&m.Text, &m.HTML} {
		part, err := parts.NextPart()
		if err != nil {
			return err
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return err
		}
		*body = strings.ReplaceAll(string(content), "\r\n", "\n")
	}
	return nil
}
