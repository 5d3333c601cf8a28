package ui

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/e2e"
)

const (
	members = 60
	label   = "<http://www.w3.org/2000/01/rdf-schema#label>"
)

// club is a Web whose /club has numbered members with labels, a dead link and a literal.
func club() http.Handler {
	documents := map[string]string{"/club": `<> ` + label + ` "The club"; foaf:member <gone>, "=1+1 (50%)" . <hall> foaf:maker <> .`}
	for i := range members {
		documents["/club"] += fmt.Sprintf("<> foaf:member <m%d> .\n", i)
		documents[fmt.Sprintf("/m%d", i)] = fmt.Sprintf(`<> %s "Émile %d"@fr, "Emil %[2]d"@de; foaf:nick "nick%[2]d"; foaf:knows <m0> .`, label, i)
	}
	return e2e.Turtle(documents)
}

func (s site) testSearch(t *testing.T) {
	web := e2e.NewWeb(t, club())
	s.submit(t, "club", web.URL+"/club", "foaf:member/emit(?n)[SELECT ?n { ?ctx foaf:nick ?n }]", "")
	s.await(t, "club", navigation.Complete)
	inFrench := func(r *http.Request) { r.Header.Set("Accept-Language", "fr-CH, de;q=0.9") }
	rows := func(path string) int {
		return len(e2e.Lines(s.send(t, 200, "GET /api/"+path+"&format=jsonl", "", inFrench)))
	}
	for path, want := range map[string]int{
		"results?": members + 2, "results?q=/M1": 11, "results?q=m1+9+zzz": 0, "results?kind=literal": 1, "results?kind=blank": 0,
		"results?q=" + url.QueryEscape("(50%)"): 1, "results?q=%25": 1, "results?q=_": 0, "results?q=.*": 0, "results?q=%5C%00%FF[": 0,
		"results?q=" + url.QueryEscape("éMILE"): 0, "results?labels=true&q=" + url.QueryEscape("éMILE /m5"): 11,
		"documents?": members + 2, "documents?q=http+404&outcome=failed": 1, "documents?q=/m5&outcome=ok": 11, "documents?outcome=warned": 0,
		"actions?": members, "actions?q=NICK4": 11, "actions?q=nick4&status=failed": 0,
		"description?node=" + web.URL + "/club&q=foaf:member": members + 2,
	} {
		e2e.Equal(t, "rows of "+path, rows("navigations/club/"+path), want)
	}

	// Cursors, skipping and the download must agree, with a search and without.
	for _, path := range []string{"results?", "results?q=/m1", "documents?", "documents?q=/m1", "actions?", "actions?q=nick1"} {
		path = "navigations/club/" + path
		paged := all[raw](t, s, path+"&limit=4")
		e2e.Equal(t, "pages of "+path, len(paged), rows(path))
		e2e.Equal(t, "skipping in "+path, fmt.Sprint(e2e.Decode[struct{ Items []raw }](t, s.get(t, path+"&skip=7&limit=3")).Items), fmt.Sprint(paged[7:10]))
	}
	sheet := s.send(t, 200, "GET /api/navigations/club/results?format=csv&labels=true", "", inFrench)
	e2e.Contains(t, sheet, "node,kind,datatype,language,label", web.URL+"/m7,iri,,,Émile 7", "'=1+1")
	e2e.Equal(t, "the sheet without labels", s.get(t, "navigations/club/results?format=csv"), s.machine.With(t).Run(0, "results", "club", "--format", "csv").Stdout)

	nodes := fmt.Sprintf(`{"nodes": [{"type": "uri", "value": "%s/m3"}, {"type": "uri", "value": "%[1]s/gone"}, {"type": "uri", "value": "%[1]s/club"}]}`, web.URL)
	e2e.Contains(t, s.send(t, 200, "POST /api/navigations/club/labels", nodes, inFrench), `["Émile 3","","The club"]`)
	e2e.Contains(t, s.call(t, 200, "POST /api/navigations/club/labels", nodes), `["Emil 3",`)
	s.submit(t, "founder", web.URL+"/m0", "foaf:knows", "")
	s.await(t, "founder", navigation.Complete)
	e2e.Contains(t, s.call(t, 200, "POST /api/navigations/founder/labels", nodes), `["","",""]`)
	e2e.Equal(t, "removed results", rows("diff?old=club&new=founder&only=result&change=removed&q=/m1"), 11)

	e2e.Contains(t, s.get(t, "navigations?status=complete&q="+web.URL+"/club"), `"id":"club"`, `"seeds":["`+web.URL+`/club"],"seed_count":1}]}`)
	s.call(t, 200, "DELETE /api/navigations/founder", "")
	s.call(t, 404, "DELETE /api/navigations/founder", "")
	s.call(t, 200, "DELETE /api/navigations/club", "")
	e2e.Equal(t, "the audit after a removal", rows("navigations/club/actions?q=http:"), members)
	e2e.Equal(t, "pruned navigations", rows("navigations?status="+string(store.Pruned)), 1)
	s.call(t, 200, "DELETE /api/navigations/club?audit=true", "")
	e2e.Equal(t, "navigations left", rows("navigations?q="+web.URL), 0)
}

func (s site) testSteps(t *testing.T) {
	web := e2e.NewWeb(t, club())
	type step struct {
		Step    string
		Triples int
	}
	type survey struct {
		Before  string
		Nodes   int
		Partial bool
		Out, In []step
		Notes   []string
	}
	look := func(seed, expression string) survey {
		return e2e.Decode[survey](t, s.call(t, 200, "POST /api/steps",
			fmt.Sprintf(`{"route": {"seeds": [%q], "expression": %q, "settings": {"rate": 0}}}`, web.URL+seed, expression)))
	}
	e2e.Equal(t, "at the seed", fmt.Sprint(look("/club", "")), "{ 1 false [{foaf:member 62} {rdfs:label 1}] [{^foaf:maker 1}] []}")
	e2e.Equal(t, "past an action", fmt.Sprint(look("/m1", `post("`+web.URL+`/hook")[SELECT ?p { ?ctx ?p ?o }]/foaf:knows`).In), "[{^foaf:knows 1}]")
	e2e.Equal(t, "effects of a look", web.Requests()["/hook"], 0)
	if many := look("/club", "foaf:member"); !many.Partial || many.Before != "foaf:member/" || many.Out[0].Step != "rdfs:label" {
		t.Errorf("among the members: %+v", many)
	}
	e2e.Contains(t, strings.Join(look("/gone", "").Notes, ""), "404")
}

func (s site) testCopy(t *testing.T) {
	m := s.machine.With(t)
	// Nothing listens on this port, so only the replay can give an answer.
	const seed = "http://127.0.0.1:1/ann"
	saved := m.Write("saved.nq", `<`+seed+`> <http://xmlns.com/foaf/0.1/nick> "annie" <`+seed+`> .`+"\n")
	m.Run(0, "run", "--id", "offline", seed, "foaf:name", "--replay", saved, "--allow-private", "--header", "127.0.0.1:1=X-Key: hidden")
	shown := s.get(t, "navigations/offline/route")
	e2e.Contains(t, shown, `"keepable":[{"name":"replay"`, "saved.nq", `{"name":"allow-private"`, `"dropped":[{"name":"header"`)
	if strings.Contains(shown, "hidden") || strings.Contains(shown, m.Dir) {
		t.Errorf("a secret or a path is shown: %s", shown)
	}
	copyOf := func(seed, keep string) string {
		return fmt.Sprintf(`{"id": "copy", "route": {"seeds": [%q], "expression": "foaf:nick", "copy_of": "offline", "keep": [%s]}}`, seed, keep)
	}
	e2e.Contains(t, s.call(t, 400, "POST /api/navigations", copyOf(seed, `"replay", "header"`)), "no setting")
	e2e.Contains(t, s.call(t, 400, "POST /api/navigations", copyOf(seed, `"replay", "ignore-robots"`)), "no setting")
	e2e.Contains(t, s.call(t, 400, "POST /api/navigations", copyOf("http://127.0.0.1:2/", `"replay", "allow-private"`)), "only for seeds on the hosts of offline")
	s.call(t, 200, "POST /api/navigations", copyOf(seed, `"replay", "allow-private"`))
	s.await(t, "copy", navigation.Complete)
	e2e.Equal(t, "results", fmt.Sprint(all[rdf.Term](t, s, "navigations/copy/results?")), `["annie"]`)
}
