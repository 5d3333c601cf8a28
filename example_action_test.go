package swget_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/nautilod/swget"
)

func ExampleAction() {
	greet := swget.Action{
		Name: "greet",
		Check: func(args []swget.Arg) error {
			if len(args) != 2 || args[1].Variable == "" {
				return errors.New(`write greet("word", ?name)`)
			}
			return nil
		},
		Perform: func(_ context.Context, call *swget.Call) (string, error) {
			word, name := call.Args[0].Value, call.Rows[0][call.Args[1].Variable]
			_, err := fmt.Printf("%s, %s\n", word, name.Value)
			return "greeted " + name.Value, err
		},
	}
	navigation, err := swget.Navigate(swget.Route{
		Seeds:      []string{"dbr:Stanley_Kubrick"},
		Expression: swget.MustParse(`dbo:influenced+/greet("Hello", ?name)[SELECT ?name { ?ctx foaf:name ?name }]`, nil),
		Replay:     "examples/web.trig",
	}, &swget.Options{Actions: []swget.Action{greet}})
	if err != nil {
		log.Fatal(err)
	}
	for _, err := range navigation.Results(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
	}
	// Unordered output:
	// Hello, David Lynch
	// Hello, Quentin Tarantino
}

// The built-in action emit has no effect. Its rows go to OnFiring.
func ExampleOptions_emit() {
	navigation, err := swget.Navigate(swget.Route{
		Seeds:      []string{"dbr:Stanley_Kubrick"},
		Expression: swget.MustParse(`dbo:influenced+/emit()[SELECT ?name ?born { ?ctx foaf:name ?name; dbo:birthDate ?born }]`, nil),
		Replay:     "examples/web.trig",
	}, &swget.Options{OnFiring: func(firing swget.Firing) error {
		for _, row := range firing.Rows {
			fmt.Println(row["born"].Value, row["name"].Value)
		}
		return nil
	}})
	if err != nil {
		log.Fatal(err)
	}
	for _, err := range navigation.Results(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// 1946-01-20 David Lynch
	// 1963-03-27 Quentin Tarantino
}
