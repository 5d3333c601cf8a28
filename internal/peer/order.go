package peer

import (
	"math"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// order hands pairs to a peer: it is the body of the client's ask and of a peer's forward. An ask with no
// pairs only finds out whether the peer is there.
type order struct {
	question question
	items    []item
	// seeds are those in the items' documents, if a rule exempts them.
	seeds []string
	// size is that of the body that it was decoded from.
	size int
}

// item is a pair, and the document that it waits for.
type item struct {
	nautilod.Visit
	url string
}

// visit returns the item with redirects that give it its aliases and its document.
func (one item) visit() engine.Visit {
	v := engine.Visit{Pair: one.Pair}
	for _, alias := range one.Aliases {
		v.Hops = append(v.Hops, engine.Hop{Location: alias})
	}
	if v.URL() != one.url {
		v.Hops = append(v.Hops, engine.Hop{Location: one.url, SeeOther: true})
	}
	return v
}

func (o order) encode() []byte {
	var e encoder
	e.number(int64(len(o.question)))
	e.bytes = append(e.bytes, o.question...)
	e.texts(o.seeds)
	e.count(len(o.items))
	for _, one := range o.items {
		e.pair(one.Pair)
		redirected := one.url != rdf.DocumentURL(one.Node.Value)
		if e.flag(redirected); redirected {
			e.text(one.url)
			e.texts(one.Aliases)
		}
	}
	return frame(e.bytes)
}

func decodeOrder(message []byte) (o order, err error) {
	d, err := unframe(message)
	if err != nil {
		return o, err
	}
	o.size = len(d.bytes)
	length := d.number()
	if !d.require(length <= int64(len(d.bytes))) {
		return o, d.err
	}
	o.question, d.bytes = question(d.bytes[:length]), d.bytes[length:]
	o.seeds = d.texts()
	o.items = list(d, func() (one item) {
		one.Pair = d.pair(math.MaxInt32)
		d.require(one.Node.Kind == rdf.KindIRI)
		if one.url = rdf.DocumentURL(one.Node.Value); d.flag() {
			one.url, one.Aliases = d.text(), d.texts()
		}
		return one
	})
	return o, d.err
}

// send publishes an order in as few messages as fit, and returns their traffic. Each stands by itself.
// The error is for a pair that did not fit alone, or could not be sent; the others are sent all the same.
func (o order) send(conn *nats.Conn, subject, reply string) (int64, error) {
	m := &nats.Msg{Subject: subject, Reply: reply, Data: o.encode()}
	if half := len(o.items) / 2; int64(len(m.Data)) > conn.MaxPayload() && half > 0 {
		first, firstErr := order{question: o.question, items: o.items[:half], seeds: o.seeds}.send(conn, subject, reply)
		second, err := order{question: o.question, items: o.items[half:], seeds: o.seeds}.send(conn, subject, reply)
		if firstErr != nil {
			err = firstErr
		}
		return first + second, err
	}
	if err := conn.PublishMsg(m); err != nil {
		return 0, err
	}
	return traffic(m), nil
}

// hostOf returns the host whose peer may answer for a URL, or "" if none may: credentials never travel.
func hostOf(url string) string {
	_, authority, _ := strings.Cut(url, "://")
	if end := strings.IndexAny(authority, "/?#"); end >= 0 {
		authority = authority[:end]
	}
	if host := web.HostOf(url); len(host) <= maxHost && !strings.Contains(authority, "@") {
		return host
	}
	return ""
}
