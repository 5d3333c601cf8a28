package peer

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/route"
)

// maxQuestion bounds an expression with its definitions, prefixes and domains.
const maxQuestion = 256 << 10

// question is the part of a route that peers need, encoded. It comes with every message to a peer, so
// one that has restarted or forgotten the request needs nothing else.
type question string

// request names the question by its digest. So no peer can forward pairs under a client's request with
// an expression of its own.
func (q question) request() string {
	sum := sha256.Sum256([]byte(q))
	return base64.RawURLEncoding.EncodeToString(sum[:15])
}

// newQuestion returns a question that no other client has. It lists what may travel, rather than what may not.
func newQuestion(plan *engine.Plan) question {
	r := plan.Route
	expression, definitions := withoutEffects(plan)
	var e encoder
	e.text(rand.Text()[:12])
	e.text(shape(plan.Automaton))
	e.text(expression)
	for _, named := range []map[string]string{r.Prefixes, definitions} {
		e.count(len(named))
		for _, name := range slices.Sorted(maps.Keys(named)) {
			e.text(name)
			e.text(named[name])
		}
	}
	e.texts(r.Domains)
	for _, set := range []bool{r.BothWays, r.ExactIRIs, r.KeepSkipped, r.FetchResults, r.Strict} {
		e.flag(set)
	}
	b := r.Budgets
	for _, n := range []int64{
		int64(r.MaxDerTriples), r.Network.MaxDocSize, int64(r.TestTimeout), b.MaxDocuments, b.MaxResults, b.MaxBytes, int64(b.Timeout),
	} {
		e.number(n)
	}
	return question(e.bytes)
}

// compile builds the automaton, and checks that its states are the client's.
func (q question) compile() (*engine.Plan, error) {
	if len(q) > maxQuestion {
		return nil, fmt.Errorf("the expression is longer than the %d bytes that a peer accepts", maxQuestion)
	}
	d := &decoder{bytes: []byte(q)}
	r := route.Route{Question: route.Question{Prefixes: map[string]string{}, Definitions: map[string]string{}}}
	d.text()
	wanted := d.text()
	r.Expression = d.text()
	for _, named := range []map[string]string{r.Prefixes, r.Definitions} {
		for range d.count() {
			name := d.text()
			named[name] = d.text()
		}
	}
	r.Domains = d.texts()
	r.BothWays, r.ExactIRIs, r.KeepSkipped, r.FetchResults, r.Strict = d.flag(), d.flag(), d.flag(), d.flag(), d.flag()
	r.MaxDerTriples, r.Network.MaxDocSize, r.TestTimeout = int(d.number()), d.number(), time.Duration(d.number())
	r.Budgets = route.Budgets{MaxDocuments: d.number(), MaxResults: d.number(), MaxBytes: d.number(), Timeout: time.Duration(d.number())}
	if d.err != nil {
		return nil, d.err
	}
	plan, err := engine.Compile(r)
	if err == nil && shape(plan.Automaton) != wanted {
		err = errors.New("the peer builds another automaton from this expression: it runs another release of swget")
	}
	return plan, err
}

// withoutEffects returns the expression and the definitions that it uses, with each action cut down to its
// variables and its query. Names, addresses, URLs and directories stay with the client.
func withoutEffects(plan *engine.Plan) (string, map[string]string) {
	var pairs []string
	for i, action := range plan.Automaton.Actions() {
		variables := make([]string, len(action.Variables()))
		for column, name := range action.Variables() {
			variables[column] = "?" + name
		}
		pairs = append(pairs, action.Text, fmt.Sprintf("act%d(%s)%s", i, strings.Join(variables, ","), action.Query()))
	}
	cut := strings.NewReplacer(pairs...)
	expression, used := cut.Replace(plan.Route.Expression), map[string]string{}
	reference := regexp.MustCompile(`[\[{](?:\s|#.*)*([^\s\[\]{}#]+)(?:\s|#.*)*[\]}]`)
	for texts := []string{expression}; len(texts) > 0; texts = texts[1:] {
		for _, match := range reference.FindAllStringSubmatch(texts[0], -1) {
			if text, ok := plan.Route.Definitions[match[1]]; ok && used[match[1]] == "" {
				used[match[1]] = cut.Replace(text)
				texts = append(texts, used[match[1]])
			}
		}
	}
	return expression, used
}

// shape sums up an automaton's states and transitions.
func shape(a *nautilod.Automaton) string {
	var text []byte
	for state := range nautilod.State(a.States()) {
		text = fmt.Appendln(text, a.Final(state))
		for _, t := range a.Transitions(state) {
			text = fmt.Appendln(text, t.Kind, t.To, t.Predicate, t.Inverse, t.Index)
			for _, iri := range t.Except {
				text = fmt.Appendln(text, "!", iri)
			}
		}
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:4])
}
