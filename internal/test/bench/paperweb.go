package main

import (
	"fmt"
	"math/rand/v2"
	"os"
)

// The sizes that the paper's evaluation gives.
const (
	influenced, bornLate, filmsOfLate = 221, 31, 136
	residents, musicians              = 399, 156
	birthplaces, smallPlaces          = 43, 5
	triplesPerDescription             = 190
)

// Sizes that it leaves open, chosen so that the totals without tests come near its own.
const (
	filmsOfEarly = 1730
	otherPlaces  = 100
)

// paperHosts are the providers of the generated Web. They are reached through a proxy on loopback.
const paperHosts = "dbpedia.example,freebase.example,linkedmdb.example,geonames.example"

func resource(kind string, i int) string { return fmt.Sprintf("http://dbpedia.example/%s/%d", kind, i) }

type paperWeb struct{ turtle }

// describe writes a document, padded with literals to the paper's average size.
func (p *paperWeb) describe(iri, about string, more ...string) {
	p.put(fmt.Sprintf("<%s> {\n<%[1]s> %s", iri, about))
	for range triplesPerDescription - 6 {
		p.put("; dct:description \"").words(4).put("\"\n")
	}
	p.put(".\n")
	for _, statement := range more {
		p.put(statement)
	}
	p.put("}\n")
}

// aliases writes the documents of a node's aliases, and returns the links to them. Three in ten are dead.
func (p *paperWeb) aliases(kind string, i, count int) (links string) {
	for k := range count {
		alias := fmt.Sprintf("http://%s.example/%s/%d/%d", []string{"freebase", "linkedmdb", "geonames"}[k%3], kind, i, k)
		if links += "; owl:sameAs <" + alias + ">"; (i*count+k)%10 >= 3 {
			p.describe(alias, "a owl:Thing")
		}
	}
	return links
}

// directors writes three levels of influence below director 0, with their films.
func (p *paperWeb) directors() {
	films := make([]string, influenced+1)
	var late, early []int
	for i := 1; i <= influenced; i++ {
		if i%7 == 0 {
			late = append(late, i)
		} else {
			early = append(early, i)
		}
	}
	expect("the number of late-born directors", len(late), bornLate)
	for film := range filmsOfLate + filmsOfEarly {
		director := early[film%len(early)]
		if film < filmsOfLate {
			director = late[film%len(late)]
		}
		films[director] += "; dbo:director <" + resource("film", film) + ">"
		p.describe(resource("film", film), "a dbo:Film"+p.aliases("film", film, 3))
	}
	for i := range influenced + 1 {
		year := 1930 + i%30
		if i > 0 && i%7 == 0 {
			year += 40
		}
		about := fmt.Sprintf(`foaf:name "Director %d"; dbo:birthDate "%d-05-05"^^xsd:date%s`, i, year, films[i])
		for next := 6*i + 1; next <= min(6*i+6, influenced); next++ {
			about += "; dbo:influenced <" + resource("director", next) + ">"
		}
		p.describe(resource("director", i), about)
	}
}

// italians writes the residents of country 0, with their birthplaces.
func (p *paperWeb) italians() {
	var links []string
	for i := range residents {
		kind, place := "dbo:MusicalArtist", i%birthplaces
		if i >= musicians {
			kind, place = "dbo:Athlete", i%(birthplaces+otherPlaces)
		}
		links = append(links, fmt.Sprintf("<%s> dbo:homeTown <%s> .\n", resource("resident", i), resource("country", 0)))
		p.describe(resource("resident", i), fmt.Sprintf("a dbo:Person, %s; dbo:birthPlace <%s>", kind, resource("place", place)))
	}
	p.describe(resource("country", 0), "a dbo:Country", links...)
	for i := range birthplaces + otherPlaces {
		population, aliases := 20_000+1000*i, 7
		if i < smallPlaces {
			population, aliases = 4000+i, 5
		}
		p.describe(resource("place", i), fmt.Sprintf("dbo:populationTotal %d%s", population, p.aliases("place", i, aliases)))
	}
}

// writePaperWeb writes a Web of the shape that the paper's evaluation describes, as TriG.
func writePaperWeb(path string) {
	p := &paperWeb{turtle{random: *rand.NewPCG(1, 2)}}
	p.put(prologue).put("@prefix owl: <http://www.w3.org/2002/07/owl#> .\n")
	p.directors()
	p.italians()
	check(os.WriteFile(path, p.text, 0o644))
}
