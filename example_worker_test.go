package swget_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"time"

	"github.com/nautilod/swget"
)

// While this program runs, any other can use its action:
//
//	swget run dbr:Rome 'owl:sameAs*/index(?label)[SELECT ?label { ?ctx rdfs:label ?label }]'
func ExampleClient_StartWorker() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	client, err := swget.Connect(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	worker, err := client.StartWorker(ctx, &swget.WorkerConfig{Actions: []swget.Action{{
		Name: "index",
		Perform: func(_ context.Context, call *swget.Call) (string, error) {
			// A firing may be attempted more than once, so write under its key.
			_, err := fmt.Println(call.IdempotencyKey, call.Node, call.Rows)
			return fmt.Sprint("indexed ", len(call.Rows)), err
		},
	}}})
	if err != nil {
		log.Fatal(err)
	}
	select {
	case <-ctx.Done():
	case err := <-worker.Failed():
		log.Print(err)
	}
	worker.Stop(20 * time.Second)
}
