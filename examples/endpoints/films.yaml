# The films, with their aliases, of those born before 1961 whom Kubrick influenced at any remove.
# At DBpedia, dbo:director leads from the film to the director.
seeds: [dbr:Stanley_Kubrick]
expression: (dbo:influenced|^dbo:influencedBy)+[Test]/{Act}/^dbo:director/(owl:sameAs)?
define:
  Test: ASK { ?ctx dbo:birthDate ?born FILTER(?born < "1961-01-01"^^xsd:date) }
  Act: emit(?page)[SELECT ?page { ?ctx foaf:isPrimaryTopicOf ?page }]
sparql: ["https://dbpedia.org/sparql?default-graph-uri=http://dbpedia.org"]
