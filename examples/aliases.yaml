# Everything said of Stanley Kubrick, under any of his names.
seeds: [dbr:Stanley_Kubrick]
expression: (<owl:sameAs>)*/<_>
replay: web.trig
