// This program is built in a module of its own, where it can reach only swget's public API.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/nautilod/swget"
)

func main() {
	ctx := context.Background()
	shout := swget.Action{Name: "shout", Perform: func(_ context.Context, call *swget.Call) (string, error) {
		_, err := fmt.Println(call.Rows[0]["name"].Value + "!")
		return "", err
	}}
	route := swget.Route{
		Seeds:      []string{"dbr:StanleyKubrick"},
		Expression: swget.MustParse(`dbo:influenced/shout(?name)[SELECT ?name { ?ctx foaf:name ?name }]/dbo:director`, nil),
		Replay:     os.Args[1],
	}
	navigation, err := swget.Navigate(route, &swget.Options{Actions: []swget.Action{shout}})
	check(err)
	for film, err := range navigation.Results(ctx) {
		check(err)
		fmt.Println("here", film)
	}

	client, err := swget.Connect(ctx, nil)
	check(err)
	defer client.Close()
	worker, err := client.StartWorker(ctx, &swget.WorkerConfig{Actions: []swget.Action{shout}})
	check(err)
	defer worker.Stop(0)
	id, err := client.Submit(ctx, route)
	check(err)
	for film, err := range client.Results(ctx, id) {
		check(err)
		fmt.Println("there", film)
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
