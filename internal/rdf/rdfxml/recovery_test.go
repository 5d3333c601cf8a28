package rdfxml_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

// intact has every shape of the grammar, and names that differ, so that a triple in the wrong place shows.
const intact = `<rdf:RDF xmlns:rdf="` + rdf.NamespaceRDF + `" xmlns:e="http://e/">
<rdf:Description rdf:about="a">
  <e:name xml:lang="en">A</e:name>
  <e:knows rdf:resource="b"/>
  <e:knows>
    <e:Person rdf:about="c" e:nick="cc">
      <e:name>C</e:name>
      <e:likes>
        <rdf:Description rdf:about="d">
          <e:name>D</e:name>
        </rdf:Description>
      </e:likes>
      <e:age rdf:datatype="http://e/years">3</e:age>
    </e:Person>
  </e:knows>
  <e:address rdf:parseType="Resource">
    <e:street>Elm</e:street>
    <e:in rdf:resource="town"/>
  </e:address>
  <e:likes rdf:resource="f"></e:likes>
  <e:note/>
  <e:last>A ends</e:last>
</rdf:Description>
<e:Person rdf:about="g">
  <e:name>G</e:name>
  <e:owns><e:Thing rdf:about="h"/></e:owns>
  <e:has rdf:parseType="Collection"><e:Thing rdf:about="i"/><e:Thing rdf:about="j"/></e:has>
  <e:knows rdf:resource="a"/>
</e:Person>
<e:Person rdf:about="k">
  <e:name>K</e:name>
</e:Person>
<e:Thing rdf:about="l"/>
<e:Thing rdf:about="m">
  <e:name>M</e:name>
</e:Thing>
</rdf:RDF>`

// shapes returns the triples with all blank nodes alike.
func shapes(g *rdf.Graph) map[string]bool {
	all := map[string]bool{}
	for t := range g.Triples() {
		var shape []string
		for _, term := range []rdf.Term{t.Subject, t.Predicate, t.Object} {
			if term.Kind == rdf.KindBlank {
				term = rdf.Blank("b")
			}
			shape = append(shape, term.String())
		}
		all[strings.Join(shape, " ")] = true
	}
	return all
}

func TestRecoveryInventsNoTriple(t *testing.T) {
	whole, _, err := read(strings.NewReader(intact), rdf.ParseOptions{Base: base, Strict: true})
	if err != nil {
		t.Fatal(err)
	}
	meant := shapes(whole)
	damaged, kept := 0, 0
	body := strings.Index(intact, "\n")
	// Each tag, and each mark within one, is left out in turn, and then written twice.
	for _, part := range []string{`<[^>]*>`, `[<>"=]|/>|</`, `/`} {
		for _, at := range regexp.MustCompile(part).FindAllStringIndex(intact[body:], -1) {
			from, to := body+at[0], body+at[1]
			if part == "/" && intact[from-1] != '<' && intact[to] != '>' {
				continue
			}
			for _, instead := range []string{"", intact[from:to] + intact[from:to]} {
				if instead == "<<" || instead == ">>" || instead == "</</" || strings.Contains(instead, "xml:lang") {
					continue // A text, or a language for all that follows, may have been meant.
				}
				g, warnings, err := read(strings.NewReader(intact[:from]+instead+intact[to:]), rdf.ParseOptions{Base: base})
				if err != nil || len(warnings) == 0 {
					continue
				}
				damaged++
				for shape := range shapes(g) {
					if kept++; !meant[shape] {
						t.Errorf("%q gives %s", intact[from-25:from]+"⟦"+instead+"⟧"+intact[to:min(to+20, len(intact))], shape)
					}
				}
			}
		}
	}
	if damaged < 300 || kept < damaged*len(meant)*9/10 {
		t.Errorf("%d damaged documents kept %d triples of %d each", damaged, kept, len(meant))
	}
}
