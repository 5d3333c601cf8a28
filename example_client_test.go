package swget_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nautilod/swget"
)

// This needs a cluster: start `swget serve`, and run the program under `env $(swget env)`.
func ExampleClient() {
	ctx := context.Background()
	client, err := swget.Connect(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	id, err := client.Submit(ctx, swget.Route{
		ID:         "aliases", // Run again, the program follows the same navigation.
		Seeds:      []string{"dbr:Rome"},
		Expression: swget.MustParse(`owl:sameAs*`, nil),
		Replay:     "examples/web.trig",
	})
	if err != nil {
		log.Fatal(err)
	}
	for alias, err := range client.Results(ctx, id) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(alias.Value)
	}
}

// A navigation that a budget has stopped goes on with a larger one.
func ExampleClient_Resume() {
	ctx := context.Background()
	client, err := swget.Connect(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	report, err := client.Wait(ctx, "aliases")
	if err == nil && report.StopReason == "max-documents" {
		err = client.Resume(ctx, report.ID, &swget.ResumeOptions{Budgets: &swget.Budgets{MaxDocuments: 2 * (report.Documents + report.Failed)}})
	}
	if err != nil {
		log.Fatal(err)
	}
}
