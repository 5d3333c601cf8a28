package endpoints_test

import (
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

// The data is invented, in the vocabularies of the two endpoints.
const standInData = `
PREFIX dbo: <http://dbpedia.org/ontology/> PREFIX dbr: <http://dbpedia.org/resource/>
PREFIX fb: <http://rdf.freebase.com/ns/> PREFIX foaf: <http://xmlns.com/foaf/0.1/>
PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX wd: <http://www.wikidata.org/entity/> PREFIX wdt: <http://www.wikidata.org/prop/direct/>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>

dbr:Stanley_Kubrick dbo:influenced dbr:Younger; owl:sameAs fb:Kubrick . fb:Kubrick rdfs:label "Kubrick" .
dbr:Younger dbo:birthDate "1963-03-27"^^xsd:date . dbr:Late_Film dbo:director dbr:Younger .
dbr:Older dbo:influencedBy dbr:Younger; dbo:birthDate "1946-01-20"^^xsd:date; foaf:isPrimaryTopicOf :older .
dbr:Early_Film dbo:director dbr:Older; owl:sameAs fb:Early_Film .
dbr:Rome owl:sameAs fb:Rome, :rome; dbo:populationTotal 2750000 .
dbr:Singer a dbo:Person, dbo:MusicalArtist; dbo:hometown dbr:Rome; dbo:birthPlace dbr:Village, dbr:Rome .
dbr:Writer a dbo:Person; dbo:hometown dbr:Rome; dbo:birthPlace dbr:Hamlet .
dbr:Village dbo:populationTotal 4400; owl:sameAs :village . dbr:Hamlet dbo:populationTotal 90 .
wd:Q1 wdt:P57 wd:Q2001; rdfs:label "A film"@en, "Ein Film"@de .`

func TestExampleRoutes(t *testing.T) {
	t.Parallel()
	const dbr, fb = "http://dbpedia.org/resource/", "http://rdf.freebase.com/ns/"
	m := e2e.New(t)
	s := endpointtest.Serve(t, endpointtest.Graph(t, standInData), endpointtest.Capped(10))
	for name, want := range map[string][]string{
		"aliases":   {dbr + "Younger", fb + "Kubrick", `"Kubrick"`},
		"films":     {dbr + "Early_Film", fb + "Early_Film"},
		"rome":      {dbr + "Rome", fb + "Rome"},
		"musicians": {dbr + "Village", ex + "village"},
		"wikidata":  {`"A film"@en`},
	} {
		got := m.Run(0, "run", "-f", e2e.Example("endpoints/"+name+".yaml"), "--sparql", s.URL, "--ephemeral", "--rate", "0", "--emit", name+".jsonl")
		e2e.Same(t, name, got.Lines(), want)
	}
	e2e.Contains(t, m.Read("films.jsonl"), ex+"older")
}
