// Package bus carries batches to workers, and news of progress back, over core NATS.
//
// Nothing here needs to arrive. A batch names a lease in Postgres, which runs out if nobody claims it,
// and whoever waits for progress also looks at Postgres every second. So no URL or secret is on the wire.
package bus

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/engine"
)

// Bus is one installation's share of a NATS server.
type Bus struct {
	Conn   *nats.Conn
	prefix string
}

// New returns the bus of an installation.
func New(conn *nats.Conn, installation string) *Bus {
	return &Bus{Conn: conn, prefix: "swget." + installation}
}

// Batch offers a lease to a worker.
type Batch struct {
	Navigation int32 `json:"navigation"`
	Epoch      int32 `json:"epoch"`
	Lease      int64 `json:"lease"`
	// Alone is set if the navigation has no other worker.
	Alone bool `json:"alone,omitempty"`
}

// Dispatch sends a batch to a worker.
func (b *Bus) Dispatch(worker string, batch Batch) error {
	return publish(b.Conn, b.prefix+".batches."+worker, batch)
}

// Batches calls handle with each batch sent to a worker, and returns once batches are known to get through.
func (b *Bus) Batches(worker string, handle func(Batch)) (*nats.Subscription, error) {
	subscription, err := subscribe(b.Conn, b.prefix+".batches."+worker, handle)
	if err != nil {
		return nil, err
	}
	return subscription, b.Check(context.Background())
}

// Announce tells everybody who watches a navigation where it stands.
func (b *Bus) Announce(number int32, progress engine.Progress) {
	// A lost announcement only delays its readers.
	_ = publish(b.Conn, b.progress(number), progress)
}

// Watch calls handle with each announcement of a navigation, until stop is called.
func (b *Bus) Watch(number int32, handle func(engine.Progress)) (stop func(), err error) {
	subscription, err := subscribe(b.Conn, b.progress(number), handle)
	return func() { _ = subscription.Unsubscribe() }, err
}

// Trouble is an error of the database that holds a navigation up, and so cannot be written there.
type Trouble struct {
	Message string `json:"message"`
	// Fatal is set if waiting will not help.
	Fatal bool `json:"fatal,omitempty"`
}

// Complain tells everybody who follows a navigation of its trouble.
func (b *Bus) Complain(number int32, trouble Trouble) {
	// The complaint is made again for as long as it holds.
	_ = publish(b.Conn, b.progress(number)+".trouble", trouble)
}

// Troubles calls handle with each complaint about a navigation, until stop is called.
func (b *Bus) Troubles(number int32, handle func(Trouble)) (stop func(), err error) {
	subscription, err := subscribe(b.Conn, b.progress(number)+".trouble", handle)
	return func() { _ = subscription.Unsubscribe() }, err
}

func (b *Bus) progress(number int32) string { return fmt.Sprintf("%s.progress.%d", b.prefix, number) }

func publish[M Batch | Trouble | engine.Progress](conn *nats.Conn, subject string, message M) error {
	data, err := json.Marshal(message)
	if err != nil {
		return err
	}
	return conn.Publish(subject, data)
}

func subscribe[M Batch | Trouble | engine.Progress](conn *nats.Conn, subject string, handle func(M)) (*nats.Subscription, error) {
	return conn.Subscribe(subject, func(msg *nats.Msg) {
		var message M
		if json.Unmarshal(msg.Data, &message) == nil {
			handle(message)
		}
	})
}
