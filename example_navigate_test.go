package swget_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nautilod/swget"
)

// The examples replay a small saved Web. Without Replay, the same code navigates the real one.
func ExampleNavigate() {
	navigation, err := swget.Navigate(swget.Route{
		Seeds:      []string{"dbr:Stanley_Kubrick"},
		Expression: swget.MustParse(`dbo:influenced+/dbo:director/rdfs:label`, nil),
		Replay:     "examples/web.trig",
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for title, err := range navigation.Results(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(title.Value, title.Language)
	}
	report := navigation.Report()
	fmt.Println(report.Status, "after", report.Documents, "documents")
	// Unordered output:
	// Blue Velvet en
	// Pulp Fiction en
	// complete after 5 documents
}

// Leaving the loop stops the navigation.
func ExampleNavigation_Results() {
	navigation, err := swget.Navigate(swget.Route{
		Seeds:      []string{"dbr:Stanley_Kubrick"},
		Expression: swget.MustParse(`dbo:influenced+`, nil),
		Replay:     "examples/web.trig",
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for director, err := range navigation.Results(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(director)
		break
	}
	report := navigation.Report()
	fmt.Println(report.Status, "after", report.Documents, "document")
	// Output:
	// <http://dbpedia.org/resource/DavidLynch>
	// cancelled after 1 document
}

// A spent budget is no error: the report tells of it.
func ExampleBudgets() {
	navigation, err := swget.Navigate(swget.Route{
		Seeds:      []string{"dbr:Rome"},
		Expression: swget.MustParse(`owl:sameAs+`, nil),
		Budgets:    swget.Budgets{MaxDocuments: 1},
		Replay:     "examples/web.trig",
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, err := range navigation.Results(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
	}
	report := navigation.Report()
	fmt.Println(report.Results, report.Incomplete(), report.Status, report.StopReason)
	// Output: 3 true stopped max-documents
}
