# The English titles of the works that Stanley Kubrick (Q2001) directed (P57).
# Wikidata wants a contact: add --user-agent with your address.
seeds: [wd:Q2001]
expression: ^wdt:P57/rdfs:label[English]
define:
  English: ASK { FILTER(LANG(?ctx) = "en") }
sparql: ["www.wikidata.org=https://query.wikidata.org/sparql"]
per-host: 1
rate: 1
timeout-der: 70s
