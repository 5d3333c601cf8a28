package peer

import (
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/nautilod"
)

// A report is sent when the peer runs out of work, or has gathered for this long or this much.
const (
	gatherTime  = 25 * time.Millisecond
	gatherItems = 10_000
	gatherBytes = 1 << 20
)

// outbox packs what a request has to send into few messages.
type outbox struct {
	// drafts has one for each of the engine's hosts that has something to say.
	drafts      map[string]*draft
	since       time.Time
	items, size int
}

type draft struct {
	encoder
	report
	forwards map[string][]item
}

func (o *outbox) draft(host string) *draft {
	if o.drafts == nil {
		o.drafts, o.since = map[string]*draft{}, time.Now()
	}
	if o.drafts[host] == nil {
		o.drafts[host] = &draft{forwards: map[string][]item{}}
	}
	return o.drafts[host]
}

func (o *outbox) forward(from, to string, one item) {
	d := o.draft(from)
	d.forwards[to] = append(d.forwards[to], one)
}

// add writes an account, and returns how many items it has.
func (o *outbox) add(host string, a *account, scope string, out nautilod.Outcome) (int, error) {
	d := o.draft(host)
	items, size := d.items, len(d.bytes)
	d.scoping = scoping{scope: scope}
	d.account(a)
	d.testTime, d.actionTime = d.testTime+out.TestTime, d.actionTime+out.ActionTime
	items, size = d.items-items, len(d.bytes)-size
	o.items, o.size = o.items+items, o.size+size
	if d.items > maxItems/2 || len(d.bytes) > maxBody/2 {
		return items, fmt.Errorf("what %.200s gives is too large for a report", a.url)
	}
	return items, nil
}

func (o *outbox) due() bool {
	return o.drafts != nil && (o.items >= gatherItems || o.size >= gatherBytes || time.Since(o.since) >= gatherTime)
}

// flush sends the forwards and then the reports. It can ignore errors: the client asks for what it misses.
func (r *request) flush(busy bool) {
	conn := r.engine.conn
	for host, d := range r.outbox.drafts {
		absent := absentPrefix + Token(host) + "." + r.id + "."
		for to, items := range d.forwards {
			sent, _ := order{question: r.question, items: items}.send(conn, forwardPrefix+Token(host)+"."+Token(to), absent+Token(to))
			d.delegatedTo, d.forwarded = append(d.delegatedTo, to), d.forwarded+sent
		}
		d.busy = busy
		r.sent += d.forwarded
		for _, piece := range split(d.finish(d.report), int(conn.MaxPayload())) {
			m := &nats.Msg{Subject: reportSubject(host, r.id), Reply: absent + theClient, Data: piece}
			_ = conn.PublishMsg(m)
			r.sent += traffic(m)
		}
	}
	r.outbox = outbox{}
}
