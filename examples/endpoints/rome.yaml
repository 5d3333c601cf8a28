# Rome's aliases at three trusted providers, leaving out large descriptions.
seeds: [dbr:Rome]
expression: (owl:sameAs)*
domains: [dbpedia.org, rdf.freebase.com, data.nytimes.com]
max-der-triples: 500
sparql: ["https://dbpedia.org/sparql?default-graph-uri=http://dbpedia.org"]
