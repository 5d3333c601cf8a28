package endpoint

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

func blanksWith(in nautilod.Incoming) func(*Options, *route.Network) {
	return func(o *Options, _ *route.Network) { o.BlankIncoming = in }
}

func repeated(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format+"\n", i)
	}
	return text.String()
}

// awkward has nodes that are hard to ask for, and the needs of them.
func awkward(tb testing.TB) (*rdf.Graph, []source.Need) {
	b := rdf.NewBuilder("")
	for t := range endpointtest.Graph(tb, repeated(150, `:paris :label "Paris"@x-l%d; :p%[1]d :same; :many "v%[1]d" . :s%[1]d :name "common" .`)+`
		:list :is (`+repeated(20, ":item%d")+`) .
		:deep :p [ :p [ :p [ :p [ :name "bottom" ] ] ] ] .
		:twins :p [ :name "alike" ], [ :name "alike" ], [] .
		:left :p _:shared . :right :q _:shared . _:shared :p _:loop . _:loop :p _:shared .
		[ :about :topic; :by [ :name "anonymous" ] ] .`).Triples() {
		b.Add(t)
	}
	needs := []source.Need{{Node: rdf.String("common"), Incoming: anyIncoming}, {Node: ex("unknown")}, {Node: rdf.String("unasked")}}
	for _, name := range []string{"paris", "same", "list", "item9", "deep", "twins", "left", "right", "topic"} {
		needs = append(needs, source.Need{Node: ex(name), Incoming: anyIncoming})
	}
	for i, node := range []rdf.Term{
		ex("a b"), ex(`a"b`), ex("a> } UNION { ?n ?p ?o } #"), ex(`a\u003E`), ex("a/../paris"), ex("é😀"), ex("é 😀"), ex("a#b#c"), ex("100%"),
		rdf.String(`" } UNION { ?s ?p ?n } #`), rdf.String(`\u0022 } #\`), rdf.String("line\nbreak\t'é😀"), rdf.Tagged("colour", "en-GB"),
		rdf.Typed("x", "http://example.org/type"),
	} {
		b.Add(rdf.Triple{Subject: ex(fmt.Sprint("owner", i)), Predicate: ex("has"), Object: node})
		if node.IsResource() {
			b.Add(rdf.Triple{Subject: node, Predicate: ex("has"), Object: rdf.Blank(fmt.Sprint("under", i))})
		}
		needs = append(needs, source.Need{Node: node, Incoming: nautilod.Incoming{Predicates: []string{ex("has").Value}}})
	}
	return b.Graph(), needs
}

func TestAwkwardNodes(t *testing.T) {
	g, needs := awkward(t)
	for name, serve := range map[string]func(*testing.T) string{
		"stand-in": func(t *testing.T) string { return endpointtest.Serve(t, g, endpointtest.Capped(100)).URL },
		"Virtuoso": func(t *testing.T) string { return endpointtest.Virtuoso(t, g, 100) },
	} {
		t.Run(name, func(t *testing.T) {
			url := serve(t)
			together := describeWhole(t, connectTo(t, url), g, needs...)
			describeWhole(t, connectTo(t, url, blanksWith(anyIncoming)), g, needs...)
			c := connectTo(t, url)
			for i, need := range needs {
				if alone := describeWhole(t, c, g, need); !reflect.DeepEqual(blanksIn(alone...), blanksIn(together[i])) {
					t.Errorf("%s has other blank nodes alone than in a batch", need.Node)
				}
			}
		})
	}
}

func TestOddTagsTypesAndPredicatesStayTerms(t *testing.T) {
	b := rdf.NewBuilder("")
	var needs []source.Need
	odd := ex("p> ?o } #")
	for _, node := range []rdf.Term{
		rdf.Tagged("x", "en } #"), rdf.Typed("x", "urn:a> } #"), rdf.IRI("relative"),
		rdf.TripleTerm(rdf.Triple{Subject: ex("a"), Predicate: ex("p"), Object: ex("b")}),
	} {
		b.Add(rdf.Triple{Subject: ex("a"), Predicate: odd, Object: node})
		if node.Kind != rdf.KindTriple {
			needs = append(needs, source.Need{Node: node, Incoming: nautilod.Incoming{Predicates: []string{odd.Value}}})
		}
	}
	b.Add(rdf.Triple{Subject: ex("a"), Predicate: odd, Object: rdf.Blank("b")})
	g := b.Graph()
	describeWhole(t, connectTo(t, endpointtest.Serve(t, g, endpointtest.Honest).URL), g, append(needs, source.Need{Node: ex("a")})...)
}

func TestAStringSurvivesEscapesThatAreReplacedBeforeParsing(t *testing.T) {
	for _, text := range []string{`\u0022 }`, `\\u0022`, `\U00000022`, `a\`} {
		replaced := regexp.MustCompile(`\\u[0-9A-F]{4}|\\U[0-9A-F]{8}`).ReplaceAllStringFunc(quote(text), func(escape string) string {
			r, _ := strconv.ParseInt(escape[2:], 16, 32)
			return string(rune(r))
		})
		if got, err := strconv.Unquote(replaced); got != text {
			t.Errorf("%s became %s: %v", text, replaced, err)
		}
	}
}

func TestABlankNodeHasOneLabelFromWhereverItIsReached(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var text strings.Builder
		node := func() string { return fmt.Sprint([]string{":", "_:b"}[random.IntN(2)], random.IntN(6)) }
		for range 4 + random.IntN(12) {
			fmt.Fprintln(&text, node(), []string{":p", ":p", "rdf:rest"}[random.IntN(3)], node(), ".")
		}
		g := endpointtest.Graph(t, text.String())
		c := connectTo(t, endpointtest.Serve(t, g, endpointtest.Honest).URL, blanksWith(anyIncoming))
		var got, want []source.Description
		for i := range 6 {
			need := source.Need{Node: ex(i), Incoming: anyIncoming}
			got = append(got, describeWhole(t, c, g, need)...)
			want = append(want, source.Description{Graph: expected(g, need, anyIncoming)})
		}
		if len(blanksIn(got...)) != len(blanksIn(want...)) {
			t.Fatalf("got %d blank nodes, want %d, in\n%s", len(blanksIn(got...)), len(blanksIn(want...)), &text)
		}
	}
}

func TestBlankNodesThatDoNotFitOneAnswer(t *testing.T) {
	g := endpointtest.Graph(t, repeated(15, `:split :p [ :n %d ]; :q [ :m %[1]d ] .`)+
		repeated(200, `:s%d :by _:author . :crowd :member [ :n %[1]d ]; :name "%[1]d" .`)+`_:author :name "Ann" .
		:long :is (`+repeated(80, "%d")+`) .`)
	c := connectTo(t, endpointtest.Serve(t, g, endpointtest.Capped(50)).URL)
	lacking := func(d source.Description) (own, incoming int) {
		for blank := range blanksIn(d) {
			if lacksOwn, lacksIncoming := Lacks(blank); lacksOwn {
				own++
			} else if lacksIncoming {
				incoming++
			}
		}
		return own, incoming
	}
	whole := describeWhole(t, c, g, source.Need{Node: ex("split")}, source.Need{Node: ex("s0")})
	parts, err := c.Describe(t.Context(), []source.Need{{Node: ex("crowd")}, {Node: ex("long")}})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, d := range append(whole, parts...) {
		own, incoming := lacking(d)
		got = append(got, fmt.Sprintf("%d triples, %d open, %d without incoming, %d warnings", d.Graph.Len(), own, incoming, len(d.Warnings)))
	}
	if want := []string{
		"60 triples, 0 open, 0 without incoming, 0 warnings", "2 triples, 0 open, 1 without incoming, 1 warnings",
		"400 triples, 200 open, 0 without incoming, 1 warnings", "3 triples, 1 open, 1 without incoming, 1 warnings",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestLabelsThatOnlyLookLikeVirtuosos(t *testing.T) {
	g := endpointtest.Graph(t, `:a :p [ :name "x" ] . :b :p [ :name "y" ] .`)
	s := endpointtest.Serve(t, g, func(w http.ResponseWriter, _ *http.Request, whole answer) {
		_, _ = fmt.Fprint(w, strings.NewReplacer(`"bnode","value":"`, `"bnode","value":"nodeID://`, `"literal"`, `"typed-literal"`).Replace(whole.JSON()))
	})
	describeWhole(t, connectTo(t, s.URL), g, source.Need{Node: ex("a")}, source.Need{Node: ex("b")})
}

func TestPagesMustAddUp(t *testing.T) {
	g, needs := people(t, 300)
	none := endpointtest.Graph(t, "")
	// A server that takes every condition on a key for false.
	wrong := endpointtest.Serve(t, none, endpointtest.Honest)
	s := endpointtest.Serve(t, g, func(w http.ResponseWriter, r *http.Request, whole answer) {
		if strings.Contains(r.FormValue("query"), "MD5") {
			wrong.ServeHTTP(w, r)
		} else {
			whole.First(100).Send(w)
		}
	})
	describeFails(t, connectTo(t, s.URL), needs[0], causeCut, "0 of its 300")

	// What is deleted meanwhile is no loss, and hides nothing else.
	fewer, _ := people(t, 200)
	var once sync.Once
	var changing *endpointtest.StandIn
	changing = endpointtest.Serve(t, g, func(w http.ResponseWriter, r *http.Request, whole answer) {
		if strings.Contains(r.FormValue("query"), "MD5") {
			once.Do(func() { changing.Replace(fewer) })
		}
		whole.First(100).Send(w)
	})
	got, err := connectTo(t, changing.URL).Describe(t.Context(), needs[:1])
	for _, need := range needs[1:201] {
		if err != nil || got[0].Graph.ID(need.Node) == 0 {
			t.Fatalf("%s is missing: %v", need.Node, err)
		}
	}
}

func TestADescriptionIsBoundedInSize(t *testing.T) {
	g, needs := people(t, 300)
	c := connectTo(t, endpointtest.Serve(t, g, endpointtest.Capped(100)).URL, func(o *Options, _ *route.Network) { o.MaxSize = 5000 })
	describeFails(t, c, needs[0], causeTooLarge, "--max-doc-size")
}

func TestJSONResults(t *testing.T) {
	const body = ` {"results": {"distinct": false, "bindings": [{}, {"o": {"value": "\ud83d\ude00\U0001F600\/\"\ud83d\u0041", "x": [1e3, {}],
		"type": "literal", "xml:lang": "AR", "its:dir": "rtl"}}]}, "head": {"link": [], "vars": ["o"]}} `
	r, err := parseResults(body)
	if want := []row{{o: rdf.Directed("😀😀/\"\uFFFDA", "ar", "rtl")}}; err != nil || !slices.Equal(r.rows, want) {
		t.Errorf("got %v, %v", r.rows, err)
	}
	for cut := range len(body) - 1 {
		if _, err := parseResults(body[:cut]); err == nil {
			t.Errorf("no error for %s", body[:cut])
		}
	}
	if _, err := parseResults(`{"head":` + strings.Repeat("[", 1<<20)); err == nil {
		t.Error("no error for endless nesting")
	}
}

func TestOneCallHoldsOnlySoMuch(t *testing.T) {
	b, text := rdf.NewBuilder(""), rdf.String(strings.Repeat("x", largeSize/2))
	var needs []source.Need
	for i := range 6 {
		b.Add(rdf.Triple{Subject: ex(i), Predicate: ex("text"), Object: text})
		needs = append(needs, source.Need{Node: ex(i)})
	}
	g := b.Graph()
	c := connectTo(t, endpointtest.Serve(t, g, endpointtest.Capped(3)).URL)
	got, err := c.Describe(t.Context(), needs)
	if err != nil || got[1].Graph.Len() != 1 || slices.ContainsFunc(got[2:], func(d source.Description) bool { return !d.Later }) {
		t.Fatalf("got %d descriptions, %v; want the first two, and the rest later", len(got), err)
	}
	describeWhole(t, c, g, needs[2:4]...)
}

func TestLongListsAndDeepNestsOfBlankNodes(t *testing.T) {
	g := endpointtest.Graph(t, ":list :is ("+repeated(300, "%d")+") . :deep :p "+repeated(18, "[ :n %d; :p")+":end"+strings.Repeat(" ]", 18)+" .")
	describeWhole(t, connectTo(t, endpointtest.Serve(t, g, endpointtest.Honest).URL), g, source.Need{Node: ex("list")}, source.Need{Node: ex("deep")})
}
