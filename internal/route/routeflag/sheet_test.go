package routeflag

import (
	"strings"
	"testing"
)

func TestSeedListsSavedFromSpreadsheets(t *testing.T) {
	inScratch(t, nil)
	const texas = paris + ",_Texas"
	both, withTexas := []string{rome, paris}, []string{rome, texas}
	for _, c := range []struct {
		name, text, column string
		want               []string
		warning            string
	}{
		{name: "s.txt", text: "dbr:Rome\ndbr:Paris,_Texas\n", want: withTexas},
		{name: "s.csv", text: "dbr:Rome\ndbr:Paris,_Texas\n", want: withTexas},
		{name: "s.csv", text: "dbr:Paris,_Texas\n", want: []string{texas}},
		{name: "s.txt", text: "Cities, 2024\n\nIRI\ndbr:Rome # a, \"b\"; c\n\t\"dbr:Paris,_Texas\"\n", want: withTexas},
		{name: "s.txt", text: "<urn:a;b>\n<urn:c;d>\n", want: []string{"urn:a;b", "urn:c;d"}},
		{name: "s.txt", text: "urn:a;b\nurn:c\n", want: []string{"urn:a;b", "urn:c"}},
		{name: "s.txt", text: "urn:a,b\nurn:c,d\n", want: []string{"urn:a,b", "urn:c,d"}, warning: "sep=,"},
		{name: "s.txt", text: "dbr:Rome;Rome\ndbr:Paris,_Texas;Paris\n", want: withTexas, warning: "every line has a ;"},
		{name: "s.txt", text: "Towns\ndbr:Rome\ndbr:Paris\n", want: both, warning: "taken for a header"},
		{name: "s.csv", text: "dbr:Rome;1,5\ndbr:Paris;2,5\n", want: both},
		{name: "s.txt", text: "```\niri,n\ndbr:Rome,1\ndbr:Paris,2\nTotal,3\n```\n", want: both, warning: "line 5: no IRI"},
		{name: "s.CSV", text: "Rome,dbr:Rome\nParis,<dbr:Paris,_Texas>\n", want: withTexas},
		{name: "s.txt", text: "sep=;\nRome;dbr:Rome\nParis;dbr:Paris,_Texas", want: withTexas},
		{name: "s.txt", text: "dbr:Rome,Rome\n\"dbr:Paris,_Texas\",\"a \"\"b\"\"\nc\"\n", want: withTexas},
		{name: "s.txt", text: "?city\t?name\n<dbr:Rome>\t\"Roma\"@it\n<dbr:Paris>\t\"Paris\n", want: both},
		{name: "s.txt", text: "Export: cities;;\n;;\n#;Name;Where\n1;M\xfcnchen #2;dbr:Rome\n#N/A;x;dbr:Paris\n;;\n", want: both},
		{name: "s.txt", text: "iri,rdfs:label\ndbr:Rome,Rome\n#dbr:Oslo,Oslo\niri,rdfs:label\ndbr:Paris,Paris", want: both},
		{name: "s.txt", text: "name,iri,tag\nOslo,,size:big\nRome,dbr:Rome,size:big\nParis,dbr:Paris,size:big", want: both, warning: "line 2: no IRI in column 2"},
		{name: "s.txt", text: "node,kind,datatype,language\nurn:text,literal,xsd:anyURI,\ndbr:Rome,iri,,\n_:b,blank,,\n\"dbr:Paris,_Texas\",iri,,\n", want: withTexas, warning: ": 2"},
		{name: "s.txt", text: "From,To\ndbr:Oslo,dbr:Rome\ndbr:Oslo,dbr:Paris\n", column: "to", want: both},
		{name: "s.txt", text: "dbr:Oslo,dbr:Rome\ndbr:Oslo,dbr:Paris\n", column: "2", want: both},
		{name: "s.txt", text: "dbr:Rome\tdbr:Oslo\ndbr:Paris\tdbr:Oslo\n", column: "A", want: both},
	} {
		t.Run(c.text, func(t *testing.T) {
			save(t, c.name, c.text)
			args := []string{"--seeds", c.name, "a"}
			if c.column != "" {
				args = append(args, "--seeds-column", c.column)
			}
			got := mustResolve(t, args...)
			same(t, got.Route.Seeds, c.want)
			if said := strings.Join(got.Warnings, "\n"); !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
				t.Errorf("the warnings are %q, want %q", said, c.warning)
			}
		})
	}
}

func TestASheetThatCannotBeReadSaysWhy(t *testing.T) {
	inScratch(t, nil)
	for text, want := range map[string]string{
		"From,To\ndbr:Oslo,dbr:Rome\n":                       `columns 1 ("From"), 2 ("To"): choose one with --seeds-column`,
		"iri,name\ndbr:Rome,Rome\ndbr:Paris,_Texas,Paris\n":  "line 3: the row has a cell too many",
		"iri,name\nRome,Rome\ndbr:Oslo,x\ndbr:Paris,Paris\n": `line 2: seed "Rome"`,
		"iri,name\ndbr:K\xf6ln,x\n":                          "line 2: this is neither UTF-8",
		"dbpedia.org/resource/Rome\ndbr:Paris\n":             "line 1: ",
		"dbr:New York\ndbr:Paris\n":                          "line 1: ",
		"iri\nRome\ndbr:Paris\n":                             `line 2: seed "Rome"`,
		"iri,name\n":                                         "has no seeds",
		"dbrr:Rome\ndbr:Paris\n":                             "line 1: ",
		"iri,name\ndbr:Rome,\"a\nb\"\ndbrr:Paris,c\n":        "line 4: ",
	} {
		_, err := resolve(text, "--seeds", "-", "a")
		wantError(t, err, want)
	}
	_, err := resolve("iri,name\ndbr:Rome,Rome", "--seeds", "-", "--seeds-column", "url", "a")
	wantError(t, err, `no column "url"; it has 1 ("iri"), 2 ("name")`)
	_, err = resolve("", "dbr:Rome", "--seeds-column", "1", "a")
	wantError(t, err, "needs a seed list")
}
