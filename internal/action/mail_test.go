package action

import (
	"fmt"
	"mime"
	"net"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/test/actiontest"
)

var account = url.UserPassword(actiontest.User, actiontest.Password).String() + "@"

func mailTrial(t *testing.T, call, server string) *trial {
	t.Helper()
	return newTrial(t, call, func(r *route.Route) {
		r.Secrets.SMTP, r.Actions.MailTo = server, "Ops <ops@example.org>, b@example.org"
	})
}

func TestMailIsEncryptedAndAuthenticated(t *testing.T) {
	for scheme, encryption := range map[string]actiontest.Encryption{"smtp://": actiontest.StartTLS, "smtps://": actiontest.ImplicitTLS} {
		box := actiontest.NewMailbox(t, encryption)
		server := scheme + account + box.Address
		_ = mailTrial(t, "sendEmail(?a)", server).fails(permanent, "?ca=FILE", rdf.String("x"))
		equal(t, "logins at an unknown server", box.Logins(), 0)

		mailTrial(t, "sendEmail(?a)", server+"?ca="+box.CA).succeeds(rdf.IRI("http://example.org/1"), rdf.Tagged("Città\n.\nx", "it"))
		equal(t, "messages", len(box.Messages()), 1)
		m := box.Messages()[0]
		equal(t, "session", [2]bool{m.Encrypted, m.LoggedIn}, [2]bool{true, true})
		equal(t, "envelope", fmt.Sprint(m.From, m.To), actiontest.User+"[ops@example.org b@example.org]")
		equal(t, "Message-ID", m.Header.Get("Message-ID"), "<"+key+"@swget.invalid>")
		equal(t, "subject", m.Header.Get("Subject"), "swget: "+node)
		equal(t, "text", m.Text, "Navigation trial reached "+node+"\n\na: http://example.org/1\n\na: Città\n    .\n    x (it)\n")
		equal(t, "link", strings.Contains(m.HTML, `<td><a href="http://example.org/1">`), true)
	}
}

func TestStartTLSOption(t *testing.T) {
	bare := actiontest.NewMailbox(t, actiontest.NoTLS)
	_ = mailTrial(t, "sendEmail(?a)", "smtp://"+bare.Address+"?starttls=required").fails(permanent, "does not offer STARTTLS")
	offering := actiontest.NewMailbox(t, actiontest.StartTLS)
	mailTrial(t, "sendEmail(?a)", "smtp://"+offering.Address+"?starttls=off").succeeds()
	equal(t, "encrypted", offering.Messages()[0].Encrypted, false)
}

// remote is a loopback connection that claims to lead elsewhere.
type remote struct{ net.Conn }

func (remote) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 587} }

func TestAPasswordGoesUnencryptedToLoopbackOnly(t *testing.T) {
	box := actiontest.NewMailbox(t, actiontest.NoTLS)
	trial := mailTrial(t, "sendEmail(?a)", "smtp://"+account+box.Address)
	server, err := parseMailServer(trial.Plan.Route)
	if err != nil {
		t.Fatal(err)
	}
	conn, err := net.Dial("tcp", box.Address)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	_, err = server.greet(remote{conn})
	equal(t, "refused for good", IsPermanent(err), true)
	equal(t, "logins from afar", box.Logins(), 0)

	trial.succeeds()
	equal(t, "logins on loopback", box.Logins(), 1)
}

func TestMailFailures(t *testing.T) {
	box := actiontest.NewMailbox(t, actiontest.NoTLS)
	trial := mailTrial(t, "sendEmail(?a)", "smtp://"+box.Address)
	box.Refuse(451, "try later")
	_ = trial.fails(temporary, "SMTP 451 try later")
	box.Refuse(550, "no such user")
	_ = trial.fails(permanent, "SMTP 550 no such user")
	_ = mailTrial(t, "sendEmail(?a)", "smtp://me:hunter2@"+box.Address).fails(permanent, "SMTP 535 wrong password ***")
	equal(t, "messages", len(box.Messages()), 0)

	// An HTTP server waits for the client to speak first, so it never greets.
	silent := mailTrial(t, "sendEmail(?a)", strings.Replace(actiontest.NewHook(t).URL, "http", "smtp", 1))
	silent.Plan.Route.Network.TimeoutDer = 50 * time.Millisecond
	_ = silent.fails(temporary, "no answer within 50ms")
}

func TestASlowReceiptIsWaitedFor(t *testing.T) {
	box := actiontest.NewMailbox(t, actiontest.NoTLS)
	trial := mailTrial(t, "sendEmail(?a)", "smtp://"+box.Address)
	trial.Plan.Route.Network.TimeoutDer = 2 * time.Second
	box.DelayReceipts(trial.Plan.Route.Network.TimeoutDer + 100*time.Millisecond)
	trial.succeeds()
	equal(t, "messages", len(box.Messages()), 1)
}

func TestDomainsGoInPunycode(t *testing.T) {
	box := actiontest.NewMailbox(t, actiontest.NoTLS)
	trial := mailTrial(t, "sendEmail(to=?a)", "smtp://"+box.Address)
	trial.Plan.Route.Actions.MailFrom = "Jörg <me@münchen.example>"
	trial.succeeds(rdf.String("Zoë <info@Bücher.example>"), rdf.IRI("mailto:a@%E4%BE%8B.example"))
	m := box.Messages()[0]
	equal(t, "envelope", fmt.Sprint(m.From, m.To), "me@xn--mnchen-3ya.example[info@xn--bcher-kva.example a@xn--fsq.example]")
	equal(t, "ASCII headers", isASCII(m.Header.Get("From")+m.Header.Get("To")), true)
	_ = trial.fails(permanent, "does not offer SMTPUTF8", rdf.String("zoë@example.org"))
}

func TestDataStaysTextInMail(t *testing.T) {
	box := actiontest.NewMailbox(t, actiontest.NoTLS)
	mailTrial(t, "sendEmail(subject=?a)", "smtp://"+box.Address).succeeds(
		rdf.String("é\r\nBcc: x@example.org\r\n\r\n<b>\x1b =?utf-8?q?=0A?="), rdf.IRI("javascript:f()"), rdf.IRI(`http://example.org/"x`))
	m := box.Messages()[0]
	subject, err := new(mime.WordDecoder).DecodeHeader(m.Header.Get("Subject"))
	equal(t, "error", err, nil)
	equal(t, "subject", subject, `é Bcc: x@example.org <b> = ?utf-8?q?=0A?=, javascript:f(), http://example.org/"x`)
	equal(t, "Bcc", m.Header.Get("Bcc"), "")
	equal(t, "recipients", len(m.To), 2)
	for _, markup := range []string{"<b>", `href="javascript`, `/"x`, "\x1b"} {
		equal(t, markup+" in the HTML", strings.Contains(m.HTML, markup), false)
	}
	equal(t, "escaped", strings.Contains(m.HTML, "&lt;b&gt;"), true)
}

func TestRecipientsFromData(t *testing.T) {
	box := actiontest.NewMailbox(t, actiontest.NoTLS)
	trial := mailTrial(t, "sendEmail(to=?a)", "smtp://"+box.Address)
	trial.succeeds(rdf.IRI("mailto:a%2Bb@example.org?bcc=c@example.org"), rdf.String("d@example.org"))
	equal(t, "recipients", fmt.Sprint(box.Messages()[0].To), "[a+b@example.org d@example.org]")

	_ = trial.fails(permanent, "not a mail address", rdf.String("a@example.org\r\nBcc: c@example.org"))
	_ = trial.fails(permanent, "no recipient")
	_ = trial.fails(permanent, "the limit is 100", rdf.String(strings.Repeat("a@example.org,", 100)+"b@example.org"))
}
