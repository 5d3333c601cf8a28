# Everything said of Stanley Kubrick, under any of his names.
seeds: [dbp:StanleyKubrick]
expression: (<owl:sameAs>)*/<_>
replay: web.trig
