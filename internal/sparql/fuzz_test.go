package sparql_test

import (
	"context"
	"errors"
	"testing"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql"
)

func FuzzQuery(f *testing.F) {
	for _, e := range patternExamples {
		f.Add(e.query, false)
	}
	for _, e := range expressionExamples {
		f.Add("SELECT ("+e.query+" AS ?v) { ?ctx ?p ?o }", false)
	}
	f.Add(`ASK ?ctx <x:born> ?y. FILTER(?y<1961-01-01).`, true)
	f.Add(`BASE <x:/a/> PREFIX é: <../\u0062> SELECT * { _:b é:c\.%41.d '''a'b'''@en-GB, -1.e+3 ; s:p [] } # end`, true)
	g := graph(f, people)
	f.Fuzz(func(t *testing.T, text string, loose bool) {
		o := options()
		o.Loose = loose
		q, err := sparql.Parse(text, o)
		if err != nil {
			var syntax *sparql.SyntaxError
			if !errors.As(err, &syntax) || syntax.Offset < 0 || syntax.Length < 0 || syntax.Offset+syntax.Length > len(text) {
				t.Fatalf("the error has no place in the text: %#v", err)
			}
			return
		}
		for _, node := range []rdf.Term{{}, rdf.IRI("x:ann")} {
			rows, err := q.Select(&countdown{t.Context(), 100}, g, node)
			if limit := (*rdf.LimitError)(nil); err != nil && !errors.Is(err, context.DeadlineExceeded) && !errors.As(err, &limit) {
				t.Fatal(err)
			}
			for _, row := range rows {
				for _, term := range row {
					if !utf8.ValidString(term.Value) || (term.Kind == rdf.KindLiteral) != (term.Datatype != "") {
						t.Fatalf("malformed term %#v", term)
					}
				}
			}
		}
	})
}
