// Package peer is Dswget: the [Engine] that evaluates navigations at a data provider, the [Client] that
// delegates to engines, and the messages between them.
//
// The client's frontier stays the whole truth. A peer's reports only save the client from asking, so
// they may be lost, late or repeated, and a navigation is over exactly when its frontier is empty.
package peer

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/nats-io/nats.go"
)

// Every subject that a peer publishes on has its own host in a fixed place, so that NATS permissions
// prove who is speaking.
const (
	askPrefix     = "dswget.ask."     // HOST
	forwardPrefix = "dswget.forward." // FROM.TO
	reportPrefix  = "dswget.report."  // HOST.REQUEST
	finishPrefix  = "dswget.finish."  // REQUEST
	// absentPrefix is where NATS tells a peer that nobody took its message.
	absentPrefix = "dswget.absent." // HOST.REQUEST.TO
	// theClient stands for the client in the place of TO. No host has this token.
	theClient = "%"

	maxHost = 260
)

// Token returns a host as one token of a NATS subject: dots become underscores.
func Token(host string) string {
	var b strings.Builder
	for _, c := range []byte(host) {
		switch {
		case c == '.':
			b.WriteByte('_')
		case c >= 'a' && c <= 'z', c >= '0' && c <= '9', c == '-', c == ':':
			b.WriteByte(c)
		default:
			fmt.Fprintf(&b, "%%%02X", c)
		}
	}
	return b.String()
}

// hostAt returns the host that a subject has at a place, or "" if that is not a host's token.
func hostAt(subject string, place int) string {
	token := tokenAt(subject, place)
	host, err := url.PathUnescape(strings.ReplaceAll(token, "_", "."))
	if err != nil || Token(host) != token {
		return ""
	}
	return host
}

func tokenAt(subject string, place int) string {
	if tokens := strings.Split(subject, "."); place < len(tokens) {
		return tokens[place]
	}
	return ""
}

// noResponders reports whether a message is the server's word that another had no subscriber.
func noResponders(m *nats.Msg) bool { return len(m.Data) == 0 && m.Header.Get("Status") == "503" }

// traffic is what a message counts for.
func traffic(m *nats.Msg) int64 { return int64(len(m.Subject) + len(m.Reply) + len(m.Data)) }
