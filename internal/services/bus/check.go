package bus

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
)

// ErrForbidden says that the NATS user lacks a permission.
var ErrForbidden = errors.New("the NATS user may not use swget's subjects")

// Check proves that batches get through, by sending one to itself. The server drops what a user may not
// send or receive, and no call fails for it.
func (b *Bus) Check(ctx context.Context) error {
	return b.echo(ctx, b.prefix+".batches.check-"+rand.Text())
}

func (b *Bus) echo(ctx context.Context, subject string) error {
	if !b.Conn.IsConnected() {
		return nats.ErrDisconnected
	}
	subscription, err := b.Conn.SubscribeSync(subject)
	if err != nil {
		return err
	}
	defer func() { _ = subscription.Unsubscribe() }()
	if err := b.Conn.Publish(subject, nil); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, offerTime)
	defer cancel()
	// The server has sent the message, or its refusal, before it answers this.
	if err := b.Conn.FlushWithContext(ctx); err != nil {
		return err
	}
	if arrived, _, _ := subscription.Pending(); arrived == 0 {
		if err := b.refusal(); err != nil {
			return err
		}
	}
	_, err = subscription.NextMsgWithContext(ctx)
	return err
}

// refusal words the server's latest complaint, if that is about a permission.
func (b *Bus) refusal() error {
	last := b.Conn.LastError()
	if !errors.Is(last, nats.ErrPermissionViolation) {
		return nil
	}
	return fmt.Errorf("%w (%v): let the user of SWGET_NATS_URL publish and subscribe to swget.> and _INBOX.>", ErrForbidden, last)
}
