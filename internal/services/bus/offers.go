package bus

import (
	"context"
	"encoding/hex"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
)

// offerTime is how long a worker has to answer. The server says at once if there is none.
const offerTime = 5 * time.Second

// The name is in hex because a subject cannot hold every character.
func (b *Bus) offer(action string) string {
	return b.prefix + ".offers." + hex.EncodeToString([]byte(action))
}

// Offer makes known that this process performs a custom action, until stop is called.
func (b *Bus) Offer(action string) (stop func(), err error) {
	// An answer that is lost looks like an absent worker, which is all that an error could say.
	subscription, err := b.Conn.Subscribe(b.offer(action), func(question *nats.Msg) { _ = question.Respond(nil) })
	if err != nil {
		return nil, err
	}
	stop = func() { _ = subscription.Unsubscribe() }
	if err := b.echo(context.Background(), b.Conn.NewInbox()); err != nil {
		stop()
		return nil, err
	}
	return stop, nil
}

// Offered returns those of the custom actions that a live worker performs.
func (b *Bus) Offered(ctx context.Context, actions []string) ([]string, error) {
	if len(actions) > 0 {
		// An answer that is not let through would look like an absent worker.
		if err := b.echo(ctx, b.Conn.NewInbox()); errors.Is(err, ErrForbidden) {
			return nil, err
		}
	}
	var offered []string
	for _, action := range actions {
		asking, cancel := context.WithTimeout(ctx, offerTime)
		_, err := b.Conn.RequestWithContext(asking, b.offer(action), nil)
		cancel()
		switch {
		case err == nil:
			offered = append(offered, action)
		case ctx.Err() != nil, !errors.Is(err, nats.ErrNoResponders) && !errors.Is(err, context.DeadlineExceeded):
			return nil, err
		}
	}
	return offered, nil
}
