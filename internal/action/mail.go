package action

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	netmail "net/mail"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/wneessen/go-mail"
	"golang.org/x/net/idna"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/route"
)

const (
	// maxRecipients is as many as RFC 5321 obliges a server to take.
	maxRecipients = 100
	// maxSubject is in characters. A subject from data may be a whole abstract.
	maxSubject = 200
	// messageDomain is fixed, so that a Message-ID is the same whichever worker or sender retries it.
	messageDomain = "swget.invalid"
)

func checkMail(spec nautilod.Action, r route.Route) error {
	if err := checkNames(spec, "to", "subject"); err != nil {
		return err
	}
	if len(constants(spec)) > 0 {
		return errors.New(`sendEmail takes text by name only, as in sendEmail(?x, to="ops@example.org", subject="Found")`)
	}
	to, hasTo := named(spec, "to")
	if hasTo && to.Kind != nautilod.ArgVariable {
		if _, err := parseAddresses(to.Value); err != nil {
			return err
		}
	}
	switch {
	case r.Secrets.SMTP != "":
		if _, err := parseMailServer(r); err != nil {
			return err
		}
	case !r.DryRun:
		return errors.New("sendEmail needs a mail server: give --smtp URL or set SWGET_SMTP_URL, or try the route with --dry-run")
	}
	if !hasTo && r.Actions.MailTo == "" && !r.DryRun {
		return errors.New(`sendEmail needs a recipient: give --mail-to ADDRESS, or to="ADDRESS" among its arguments`)
	}
	return nil
}

// parseAddresses reads a list of addresses, or a mailto: IRI without its headers.
func parseAddresses(text string) ([]*netmail.Address, error) {
	list := text
	if scheme, rest, _ := strings.Cut(text, ":"); strings.EqualFold(scheme, "mailto") {
		rest, _, _ = strings.Cut(rest, "?")
		list, _ = url.PathUnescape(rest)
	}
	addresses, err := netmail.ParseAddressList(list)
	if err != nil || len(addresses) == 0 {
		return nil, fmt.Errorf("%q is not a mail address such as ops@example.org", text)
	}
	return addresses, nil
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// punycode returns a domain in ASCII, or as it is if it has no such form.
func punycode(domain string) string {
	if ascii, err := idna.Lookup.ToASCII(domain); err == nil && !isASCII(domain) {
		return ascii
	}
	return domain
}

// onTheWire writes an address with its domain in Punycode, which every server takes.
func onTheWire(address *netmail.Address) string {
	domain := strings.LastIndexByte(address.Address, '@') + 1
	return (&netmail.Address{Name: address.Name, Address: address.Address[:domain] + punycode(address.Address[domain:])}).String()
}

func recipients(call Call) ([]string, error) {
	to, ok := named(call.Spec, "to")
	if !ok {
		to = nautilod.Arg{Kind: nautilod.ArgString, Value: call.Plan.Route.Actions.MailTo}
	}
	var all []string
	for _, value := range call.values(to) {
		addresses, err := parseAddresses(value)
		if err != nil {
			return nil, err
		}
		for _, address := range addresses {
			all = append(all, onTheWire(address))
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("no row has a value for ?%s, so there is no recipient", to.Value)
	} else if len(all) > maxRecipients {
		return nil, fmt.Errorf("the message has %d recipients, and the limit is %d", len(all), maxRecipients)
	}
	return all, nil
}

func subject(call Call) string {
	text := ""
	if arg, ok := named(call.Spec, "subject"); ok {
		text = oneLine(strings.Join(call.values(arg), ", "))
	}
	text = cmp.Or(text, oneLine("swget: "+plain(call.Node)))
	if runes := []rune(text); len(runes) > maxSubject {
		text = string(runes[:maxSubject-3]) + "..."
	}
	// A mail reader would decode an encoded word in the data, line breaks and all.
	return strings.ReplaceAll(text, "=?", "= ?")
}

// sender falls back on the account, which is the only sender that many servers accept.
func sender(r route.Route, server *mailServer) string {
	if _, err := netmail.ParseAddress(server.user); err == nil {
		return cmp.Or(r.Actions.MailFrom, server.user)
	}
	return cmp.Or(r.Actions.MailFrom, "swget@"+hostName())
}

func compose(call Call, from string) (*mail.Msg, error) {
	to, err := recipients(call)
	if err != nil {
		return nil, err
	}
	if address, err := netmail.ParseAddress(from); err == nil {
		from = onTheWire(address)
	}
	message := mail.NewMsg(mail.WithNoDefaultUserAgent())
	if err := errors.Join(message.From(from), message.To(to...)); err != nil {
		return nil, err
	}
	message.Subject(subject(call))
	message.SetMessageIDWithValue(call.Key + "@" + messageDomain)
	// Keeps out-of-office replies away (RFC 3834).
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.SetBodyString(mail.TypeTextPlain, textBody(call))
	message.AddAlternativeString(mail.TypeTextHTML, htmlBody(call))
	return message, nil
}

func sendEmail(ctx context.Context, call Call) (string, error) {
	r := call.Plan.Route
	server, err := parseMailServer(r)
	if err != nil {
		return "", Permanent(err)
	}
	message, err := compose(call, sender(r, server))
	if err != nil {
		return "", Permanent(err)
	}
	to, _ := message.GetRecipients() // compose has seen to it that there are some
	exchange := fmt.Sprintf("%s via %s", strings.Join(to, ", "), server.address())
	if len(to) > 3 {
		exchange = fmt.Sprintf("%d recipients via %s", len(to), server.address())
	}
	receipt, err := server.send(ctx, message, r.Network.TimeoutDer)
	if err != nil {
		return "", fmt.Errorf("%s: %w", exchange, err)
	}
	return exchange + ": SMTP 250 " + receipt, nil
}
