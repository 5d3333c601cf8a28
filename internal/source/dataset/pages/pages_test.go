package pages

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf/decode"
)

const (
	site     = "http://e/"
	prefixes = `@prefix hydra: <` + hydra + `>. @prefix tree: <` + tree + `>. @prefix ldes: <` + ldes + `>. @prefix as: <` + as + `>.
		@prefix ldp: <` + ldp + `>. @prefix sh: <` + shacl + `>. @prefix : <` + site + `>.
`
)

// parse reads TriG, or JSON-LD if it begins with a brace, and passes it through its stored form.
func parse(t *testing.T, url, text string) Content {
	t.Helper()
	if text[0] != '{' {
		text = prefixes + text
	}
	read, err := decode.Read(t.Context(), strings.NewReader(text), decode.Source{MaxSize: 1 << 20}, decode.Options{Base: url, KeepGraphs: true})
	if err != nil || len(read.Warnings) > 0 {
		t.Fatal(err, read.Warnings)
	}
	c, err := Unpack(Content{Graph: read.Graph, Graphs: read.Graphs}.Pack())
	if err != nil || c.Graph.Len() != read.Graph.Len() {
		t.Fatalf("%d of %d triples were unpacked: %v", c.Graph.Len(), read.Graph.Len(), err)
	}
	return c
}

func sketch(o Outline) string {
	var words []string
	for _, link := range o.Links {
		words = append(words, strings.TrimSuffix(fmt.Sprintf("%s:%s@%s", link.Role, strings.TrimPrefix(link.URL, site), link.Modified), "@"))
	}
	slices.Sort(words)
	if o.Total != nil {
		words = append(words, fmt.Sprint("total:", *o.Total))
	}
	if o.Immutable {
		words = append(words, "immutable")
	}
	return strings.Join(words, " ")
}

func TestEachDialectLeadsToItsPages(t *testing.T) {
	for text, want := range map[string]string{
		`:list :p 1.`: "",
		`<?page=1> a hydra:PagedCollection; hydra:firstPage "http://e/list?page=1"; hydra:nextPage " ?page=2 "; hydra:totalItems 9.`: "next:list?page=2 total:9",
		`<?page=1> a hydra:PagedCollection; hydra:firstPage "http://e/list?page=1"; hydra:lastPage "http://e/list?page=1".`:          "",
		`:list hydra:totalItems "7"; hydra:view [ hydra:next :p2 ]. :a :parts [ hydra:totalItems 1; hydra:next :other ].`:            "next:p2 total:7",
		`:list hydra:previous :p1. :a :parts [ hydra:next :other ].`:                                                                 "",
		`<https://e/l%69st> hydra:next :p2. :a hydra:next :other.`:                                                                   "next:p2",
		`:list hydra:first :p1; hydra:last :p3.`:                                                                                     "next:p1",
		`:list hydra:view :p1.`:                                                                                                      "next:p1",
		`:list hydra:first <?page=1>; hydra:itemsPerPage 100.`:                                                                       "",
		`:list hydra:next "", :list, [].`:                                                                                            "",
		`:s tree:view :list, <root#it>. :list tree:relation [ tree:node :a ], [ tree:node :a ], [ tree:node :b ].`:                   "node:a node:b node:root",
		`:list ldes:immutable true.`:                                                                                                 "immutable",
		`:list ldes:immutable false. :s ldes:immutable true.`:                                                                        "",
		`:list as:first :p1; as:last :p9; as:totalItems 80.`:                                                                         "next:p1 next:p9 total:80",
		`:list as:first [ as:items (:a); as:next [ as:href :p2 ] ].`:                                                                 "next:p2",
		`:list as:items (:note). :note as:replies [ as:first :replies ].`:                                                            "",
		`:p2 as:prev :p1; as:next :p3; as:items (:note). :note as:replies [ as:first [ as:next :replies ] ].`:                        "next:p1 next:p3",
		`:list ldp:contains :a, <b/>.`:                                                                                               "contained:a contained:b/",
	} {
		if got := sketch(Read(Answer{URL: site + "list", Graph: parse(t, site+"list", text).Graph})); got != want {
			t.Errorf("%s\ngives %q, want %q", text, got, want)
		}
	}
	header := http.Header{"Cache-Control": {"public", "max-age=9, Immutable"}, "X-Total-Count": {"12"}}
	if got := sketch(Read(Answer{URL: site, Header: header, Next: []string{site + "2#x"}})); got != "next:2 total:12 immutable" {
		t.Errorf("the headers give %q", got)
	}
}

func TestARoleDecidesWhatIsFollowedAndWhatMayBeGone(t *testing.T) {
	o := Outline{Links: []Link{{URL: "a", Role: Next}, {URL: "b", Role: Contained}}}
	for _, c := range []struct {
		role      Role
		contained bool
		want      string
	}{{Start, false, "next:a"}, {Contained, true, "contained:b next:a"}, {Listed, true, ""}} {
		if got := sketch(Outline{Links: o.Further(c.role, c.contained)}); got != c.want {
			t.Errorf("%+v gives %q", c, got)
		}
	}
	var gone []string
	for _, role := range []Role{Start, Next, Node, Sitemap, Listed, Contained} {
		for _, status := range []int{403, 404, 410, 500} {
			if role.MayBeGone(status) {
				gone = append(gone, fmt.Sprint(role, " ", status))
			}
		}
	}
	if want := []string{"node 410", "listed 404", "listed 410"}; !slices.Equal(gone, want) {
		t.Errorf("%q may be gone, want %q", gone, want)
	}
}

func TestDamagedContentIsRefused(t *testing.T) {
	packed := parse(t, site, `:a :p "x"@en. :g { :a :p [] }`).Pack()
	for n := 1; n < len(packed); n++ {
		if _, err := Unpack(packed[:n]); err == nil {
			t.Fatalf("%d of %d bytes were accepted", n, len(packed))
		}
	}
}
