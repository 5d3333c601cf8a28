package swget_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nautilod/swget"
)

// A schedule keeps a triple store equal to what its route reaches. A run that would remove much is held.
func ExampleClient_AddSchedule() {
	ctx := context.Background()
	client, err := swget.Connect(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	people, err := swget.Parse("foaf:knows*", nil)
	if err != nil {
		log.Fatal(err)
	}
	err = client.AddSchedule(ctx, swget.Schedule{
		Name: "people", Cron: "@daily", Replace: true,
		Route:  swget.Route{Seeds: []string{"https://example.org/ann"}, Expression: people},
		Mirror: "http://localhost:3030/people/data", MaxRemoved: "10%", Keep: 30,
	})
	if err != nil {
		log.Fatal(err)
	}
	id, err := client.Trigger(ctx, "people")
	if err != nil {
		log.Fatal(err)
	}
	report, err := client.Wait(ctx, id)
	if err != nil {
		log.Fatal(err)
	}
	if report.Held {
		fmt.Println("held, as it would remove", report.Changes.ResultsRemoved, "results")
	}
}
