package sparql_test

import (
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

func TestTripleTermsAreValues(t *testing.T) {
	g := graph(t, `:a :p <<( :s :q 10 )>>, <<( :s :q 9 )>>, "z"^^:t, :i . :b :p <<( :s :q 9 )>> .`)
	const nine, ten = `<<( <x:s> <x:q> "9"^^<http://www.w3.org/2001/XMLSchema#integer> )>>`, `<<( <x:s> <x:q> "10"^^<http://www.w3.org/2001/XMLSchema#integer> )>>`
	check(t, g, rdf.Term{}, []example{
		{`SELECT ?o { :a :p ?o } ORDER BY ?o`, "i, z, " + nine + ", " + ten},
		{`SELECT (MAX(?o) AS ?m) (COUNT(DISTINCT ?o) AS ?n) { ?s :p ?o }`, ten + " 4"},
		{`SELECT ?x { :a :p ?x . :b :p ?y FILTER(?x = ?y) }`, nine},
		{`SELECT (xsd:string(?o) AS ?a) (xsd:integer(?o) AS ?b) (DATATYPE(?o) AS ?c) (?o < ?o AS ?d) (!?o AS ?e) (isLiteral(?o) AS ?f) { :b :p ?o }`,
			"- - - - - false"},
	})
}
