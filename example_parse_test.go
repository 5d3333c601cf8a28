package swget_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/nautilod/swget"
)

func ExampleParse() {
	expression, err := swget.Parse(`ex:knows+[Named]`, &swget.ParseOptions{
		Prefixes:    map[string]string{"ex": "https://example.org/terms#"},
		Definitions: map[string]string{"Named": `ASK { ?ctx foaf:name ?name }`},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(expression.Explain())
	// Output:
	// state 0 (start)
	//   ex:knows -> 1
	// state 1
	//   ex:knows -> 1
	//   [Named] -> 2
	// state 2 (final)
	// [Named] is ASK { ?ctx foaf:name ?name }
}

// A fault has its place and a hint as fields, for an editor, and as text, for a terminal.
func ExampleSyntaxError() {
	_, err := swget.Parse(`a/faof:name`, nil)
	if fault, ok := errors.AsType[*swget.SyntaxError](err); ok {
		fmt.Println(fault.Column, fault.Length)
		fmt.Println(fault)
	}
	// Output:
	// 3 4
	// expression, line 1, column 3: unknown prefix "faof"
	//   a/faof:name
	//     ^^^^
	// did you mean foaf:? Declare others with --prefix NAME=IRI
}
