package activities

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// Every batch is put back, so the first hosts never run out of work, and there is never room for all.
func TestEveryHostOfACrowdedFrontierIsServed(t *testing.T) {
	const hosts, room = 500, 2 * hostsPerLease
	ctx := t.Context()
	db, err := store.Open(ctx, connect.Settings{DatabaseURL: stacktest.Postgres(t)})
	stacktest.Require(t, err)
	defer db.Close()
	conn, err := nats.Connect(stacktest.NATS(t))
	stacktest.Require(t, err)
	defer conn.Close()

	r := route.Default()
	r.Expression = "foaf:knows"
	for i := range hosts {
		r.Seeds = append(r.Seeds, fmt.Sprintf("http://h%d.test/", i))
	}
	plan, err := engine.Compile(r)
	stacktest.Require(t, err)
	n, _, err := db.Create(ctx, "crowded", "", plan)
	stacktest.Require(t, err)
	s := &slice{Activities: &Activities{Store: db, Bus: bus.New(conn, "test")}, navigation: n, workers: []string{"w"}}
	batches, err := conn.SubscribeSync("swget.test.batches.w")
	stacktest.Require(t, err)

	served, after := map[string]bool{}, ""
	for range 2 {
		_, err = s.leaseInTurn(ctx, store.Demand{Hosts: hostsPerLease, Total: room, Window: 4}, after)
		stacktest.Require(t, err)
		// As the next slice would.
		after, err = db.LastLeasedHost(ctx, n.Number, hostsPerLease)
		stacktest.Require(t, err)
		for range room {
			message, err := batches.NextMsgWithContext(ctx)
			stacktest.Require(t, err)
			var batch bus.Batch
			stacktest.Require(t, json.Unmarshal(message.Data, &batch))
			tasks, err := db.Claim(ctx, batch.Lease, "w")
			stacktest.Require(t, err)
			served[tasks[0].URL] = true
			stacktest.Require(t, db.Release(ctx, n.Number, batch.Lease))
		}
	}
	if len(served) != hosts {
		t.Errorf("%d of %d hosts were served in two rounds of %d", len(served), hosts, room)
	}
}
