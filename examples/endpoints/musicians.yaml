# The small towns, with their aliases, where musicians who live in Rome were born.
seeds: [dbr:Rome]
expression: ^dbo:hometown[Musician]/dbo:birthPlace[Small]/(owl:sameAs)*
define:
  Musician: ASK { ?ctx a dbo:Person, dbo:MusicalArtist }
  Small: ASK { ?ctx dbo:populationTotal ?people FILTER(?people < 15000) }
sparql: ["https://dbpedia.org/sparql?default-graph-uri=http://dbpedia.org"]
