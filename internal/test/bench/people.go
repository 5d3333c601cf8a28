package main

import (
	"math/rand/v2"
	"strconv"
)

const triplesPerPerson = 110

// people is a generated Web. Document i is on host i modulo the number of hosts.
type people struct {
	Documents int
	// Chain makes each person know the next, and four earlier ones.
	Chain bool
	// Salt makes the content of one Web differ from another's, so that none is stored already.
	Salt uint64
	// Origins are the hosts, as http://address.
	Origins []string
}

func (p *people) appendURL(b []byte, i int) []byte {
	return strconv.AppendInt(append(append(b, p.Origins[i%len(p.Origins)]...), "/person/"...), int64(i), 10)
}

func (p *people) url(i int) string { return string(p.appendURL(nil, i)) }

// knows returns a person's five links. The first two make a binary tree, so that everybody is reached.
func (p *people) knows(i int) (links [5]int) {
	random := rand.NewPCG(uint64(i), 1)
	for k := range links {
		switch {
		case p.Chain && k == 0:
			links[k] = (i + 1) % p.Documents
		case p.Chain:
			links[k] = max(i-k, 0)
		case k < 2:
			links[k] = (2*i + 1 + k) % p.Documents
		default:
			links[k] = int(random.Uint64() % uint64(p.Documents))
		}
	}
	return links
}

const prologue = `@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix dct: <http://purl.org/dc/terms/> .
@prefix dbo: <http://dbpedia.org/ontology/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix topic: <http://topics.example/> .

`

// turtle writes random text quickly, since the server shares the cores with what it measures.
type turtle struct {
	text   []byte
	random rand.PCG
}

func (t *turtle) put(s string) *turtle { t.text = append(t.text, s...); return t }

func (t *turtle) number(from, below uint64) *turtle {
	t.text = strconv.AppendUint(t.text, from+t.random.Uint64()%(below-from), 10)
	return t
}

// words writes words of three syllables, from a vocabulary of 512,000.
func (t *turtle) words(count int) *turtle {
	const consonants, vowels = "bcdfghklmnprstvz", "aeiou"
	for word := range count {
		if word > 0 {
			t.put(" ")
		}
		for bits, syllable := t.random.Uint64(), 0; syllable < 3; bits, syllable = bits>>16, syllable+1 {
			t.text = append(t.text, consonants[bits&15], vowels[(bits>>4&4095)%5])
		}
	}
	return t
}

func (t *turtle) date() *turtle {
	return t.put(`"`).number(1900, 2020).put("-0").number(1, 10).put("-").number(10, 29).put(`"^^xsd:date`)
}

// appendDocument writes about 5 KB: 30 triples on a person, and ten on each of eight posts. Two random
// links may coincide, so a few documents have a triple less.
func (p *people) appendDocument(b []byte, i int) []byte {
	t := &turtle{text: append(b, prologue...), random: *rand.NewPCG(uint64(i), p.Salt)}
	t.put("<> a foaf:Person ;\n    foaf:name \"").words(2).put("\" ;\n    dbo:birthDate ").date()
	for _, friend := range p.knows(i) {
		t.put(" ;\n    foaf:knows <")
		t.text = p.appendURL(t.text, friend)
		t.put(">")
	}
	for interest := range 7 {
		t.put(" ;\n    foaf:nick \"").words(3).put("\" ;\n    foaf:topic_interest topic:").words(1).put(strconv.Itoa(interest))
	}
	for post := range 8 {
		t.put(" ;\n    foaf:made <#post").put(strconv.Itoa(post)).put(">")
	}
	for post := range 8 {
		t.put(" .\n\n<#post").put(strconv.Itoa(post)).put("> a foaf:Document ;\n    dct:creator <> ;\n    dct:title \"").words(4)
		t.put("\"@en ;\n    dct:abstract \"").words(17).put("\"@en ;\n    dct:created ").date().put(" ;\n    dct:modified ").date()
		t.put(" ;\n    dct:extent ").number(100, 99999).put(" ;\n    dct:identifier \"").number(1e11, 1e12)
		t.put("\" ;\n    dct:subject topic:").words(1).put(" ;\n    dct:relation topic:").words(1)
	}
	return t.put(" .\n").text
}
