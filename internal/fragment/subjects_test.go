package fragment_test

import (
	"testing"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/e2e"
)

func TestTheStepToSubjectsIsInPathsButIsNoTriple(t *testing.T) {
	t.Parallel()
	pages := turtleWeb(t, map[string]string{"page": `<#it> x:name "It"; x:age 1 . [] x:age 2 .`})
	reader, _ := navigate(t, openStore(t), pages, newRoute("<#>/!x:age", "page"))
	for _, part := range []fragment.Part{fragment.Visited, fragment.Successful} {
		e2e.Equal(t, string(part), export(t, reader, part, "nt"), "<"+base+"page#it> <"+base+"name> \"It\" .\n")
	}
	e, err := reader.Why(t.Context(), rdf.String("It"))
	check(t, err)
	if len(e.Path) != 2 || e.Path[0].Triple != nil || e.Path[0].Subjects == nil || e.Path[1].Triple == nil {
		t.Fatalf("path %+v", e.Path)
	}
	e2e.Equal(t, "document", e.Path[0].Subjects.Document, base+"page")
	e2e.Equal(t, "subject", e.Path[0].To, rdf.IRI(base+"page#it"))
}
