# Rome's aliases at three trusted providers, leaving out large descriptions.
seeds: [dbp:Rome]
expression: (<owl:sameAs>)*
domains: [dbpedia.org, rdf.freebase.com, data.nytimes.com]
max-der-triples: 500
replay: web.trig
