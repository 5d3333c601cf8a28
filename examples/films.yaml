# The films, with their aliases, of directors born before 1961 whom Kubrick influenced at any remove.
# The paper mails each director's page; emit records it instead.
seeds: [dbr:Stanley_Kubrick]
expression: (<dbpo:influenced>)+[Test]/{Act}/<dbpo:director>/(<owl:sameAs>)?
define:
  Test: ASK ?p <dbpo:birthDate> ?y. FILTER(?y<1961-01-01).
  Act: emit(?p)[SELECT ?p WHERE {?x <foaf:page> ?p.}]
replay: web.trig
