# The small towns, with their aliases, where musicians who live in Rome were born.
seeds: [dbp:Rome]
expression: ^<dbpo:hometown>[Musician]/<dbpo:birthPlace>[Small]/(<owl:sameAs>)*
define:
  Musician: ASK { ?ctx a dbpo:Person, dbpo:MusicalArtist }
  Small: ASK { ?ctx geo:population ?people FILTER(?people < 15000) }
replay: web.trig
