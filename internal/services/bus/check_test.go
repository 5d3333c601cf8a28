package bus_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/stacktest"
)

func TestAMissingPermissionIsNamed(t *testing.T) {
	allow := func(publish, subscribe string) *server.Permissions {
		return &server.Permissions{
			Publish:   &server.SubjectPermission{Allow: strings.Fields(publish)},
			Subscribe: &server.SubjectPermission{Allow: strings.Fields(subscribe)},
		}
	}
	nats, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, Users: []*server.User{
		{Username: "whole", Password: "p", Permissions: allow("swget.> _INBOX.>", "swget.> _INBOX.>")},
		{Username: "mute", Password: "p", Permissions: allow("other.>", "swget.>")},
		{Username: "deaf", Password: "p", Permissions: allow("swget.>", "other.>")},
		{Username: "inboxless", Password: "p", Permissions: allow("swget.>", "swget.>")},
	}})
	stacktest.Require(t, err)
	nats.Start()
	defer nats.Shutdown()
	if !nats.ReadyForConnections(time.Minute) {
		t.Fatal("NATS does not start")
	}
	told := make(chan string, 10)
	as := func(user string) *bus.Bus {
		settings := connect.Settings{NATSURL: user + ":p@" + nats.Addr().String(), Notify: func(message string) { told <- message }}
		conn, err := connect.NATS(t.Context(), settings, nil)
		stacktest.Require(t, err)
		t.Cleanup(conn.Close)
		return bus.New(conn, "test")
	}

	whole := as("whole")
	_, err = whole.Offer("mine")
	stacktest.Require(t, errors.Join(err, whole.Check(t.Context())))
	if offered, err := whole.Offered(t.Context(), []string{"mine", "nobody's"}); err != nil || len(offered) != 1 {
		t.Errorf("offered: %v, %v", offered, err)
	}
	for user, want := range map[string]string{"mute": `Publish to "swget.test.`, "deaf": `Subscription to "swget.test.`} {
		if _, err := as(user).Batches("worker", func(bus.Batch) {}); !errors.Is(err, bus.ErrForbidden) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", user, err)
		}
		if message := <-told; !strings.Contains(message, want) {
			t.Errorf("%s is told: %s", user, message)
		}
	}

	// Only custom actions need answers.
	inboxless := as("inboxless")
	stacktest.Require(t, inboxless.Check(t.Context()))
	_, offering := inboxless.Offer("mine")
	_, asking := inboxless.Offered(t.Context(), []string{"mine"})
	for _, err := range []error{offering, asking} {
		if !errors.Is(err, bus.ErrForbidden) || !strings.Contains(err.Error(), `to "_INBOX.`) {
			t.Errorf("without an inbox: got %v", err)
		}
	}
}
