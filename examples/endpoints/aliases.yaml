# Everything that DBpedia says of Stanley Kubrick, under any of his names.
seeds: [dbr:Stanley_Kubrick]
expression: (owl:sameAs)*/<_>
sparql: ["https://dbpedia.org/sparql?default-graph-uri=http://dbpedia.org"]
