package action

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/test/actiontest"
)

func TestWebhookSendsTheFiring(t *testing.T) {
	for _, name := range []string{"post", "put"} {
		hook := actiontest.NewHook(t)
		detail := newTrial(t, name+`(?a, "`+hook.URL+`/in?token=t")`, nil).succeeds(rdf.Tagged("Roma", "it"))
		equal(t, "detail", detail, hook.URL+"/in: HTTP 200 OK")
		got := hook.Requests()[0]
		equal(t, "method", got.Method, strings.ToUpper(name))
		equal(t, "key", got.Header.Get("Idempotency-Key"), key)
		equal(t, "type", got.Header.Get("Content-Type"), "application/json")
		equal(t, "body", got.Body, `{"navigation":"trial","action":"`+name+`","node":{"type":"uri","value":"`+node+`"},`+
			`"rows":[{"a":{"type":"literal","value":"Roma","xml:lang":"it"}}]}`)
	}
}

func TestWebhookSendsConstructedTriplesAsTurtle(t *testing.T) {
	hook := actiontest.NewHook(t)
	trial := newTrial(t, "", func(r *route.Route) {
		r.Network.AllowPrivate = true
		r.Expression = `put(?url)[CONSTRUCT { ?ctx foaf:name "N"; foaf:age 3 } { VALUES ?url { <` + hook.URL + `/1> <` + hook.URL + `/2> } }]`
	})
	begun, err := trial.Plan.Begin(t.Context())
	equal(t, "error", err, nil)
	rows := navigation.Rows(trial.Plan.Automaton.Actions()[0].Vars, begun[0].Firings[0].Rows)
	_, err = trial.actions.Perform(t.Context(), trial.Setting, 0, navigation.Firing{Action: "put", Rows: rows}, key)
	equal(t, "error", err, nil)
	equal(t, "requests", len(hook.Requests()), 2)
	for _, got := range hook.Requests() {
		equal(t, "type", got.Header.Get("Content-Type"), "text/turtle")
		b := rdf.NewBuilder("")
		equal(t, "error", turtle.ParseInto(b, strings.NewReader(got.Body), turtle.Turtle, rdf.ParseOptions{Strict: true}), nil)
		equal(t, "triples", b.Len(), 2)
		equal(t, "names written", strings.Count(got.Body, `foaf:name "N"`), 1)
	}
}

func TestWebhookFailures(t *testing.T) {
	hook := actiontest.NewHook(t)
	trial := newTrial(t, `post("`+hook.URL+`")`, nil)
	for code, forGood := range map[int]bool{
		302: permanent, 400: permanent, 401: permanent, 404: permanent, 410: permanent,
		408: temporary, 409: temporary, 425: temporary, 429: temporary, 500: temporary, 503: temporary,
	} {
		hook.Answer(actiontest.Status(code, "Location", "/login"))
		_ = trial.fails(forGood, fmt.Sprint("HTTP ", code))
	}
	hook.Answer(actiontest.Status(429, "Retry-After", "90"))
	equal(t, "seconds", Backoff(1, trial.fails(temporary, "429")), 90*time.Second)
	hook.Answer(actiontest.Status(503, "Date", "Mon, 01 Jan 2001 00:00:00 GMT", "Retry-After", "Mon, 01 Jan 2001 00:02:00 GMT"))
	equal(t, "a date", Backoff(1, trial.fails(temporary, "503")), 2*time.Minute)

	before := len(hook.Requests())
	hook.Answer(actiontest.HangUp)
	_ = trial.fails(temporary, "closed the connection")
	equal(t, "requests of one attempt", len(hook.Requests())-before, 1)

	hook.Answer(actiontest.Stall)
	trial.Plan.Route.Network.TimeoutDer = 50 * time.Millisecond
	_ = trial.fails(temporary, "no answer within 50ms")
}

func TestOnlyTypedURLsAreTrusted(t *testing.T) {
	typed, private := actiontest.NewHook(t), actiontest.NewHook(t)
	_ = newTrial(t, "post(?a)", nil).fails(permanent, "--allow-private", rdf.IRI(private.URL))
	typed.Answer(actiontest.Status(http.StatusTemporaryRedirect, "Location", private.URL))
	_ = newTrial(t, `post("`+typed.URL+`")`, nil).fails(permanent, "--allow-private")
	equal(t, "requests past the guard", len(private.Requests()), 0)

	allow := func(r *route.Route) { r.Network.AllowPrivate = true }
	newTrial(t, `post("`+typed.URL+`")`, allow).succeeds(rdf.String("x"))
	equal(t, "body after the redirect", private.Requests()[0].Body, typed.Requests()[1].Body)

	_ = newTrial(t, "post(?a)", allow).fails(permanent, `1 of 2 URLs failed: "urn:x" is not`,
		rdf.IRI("urn:x"), rdf.IRI(private.URL), rdf.String(private.URL))
	equal(t, "requests", len(private.Requests()), 2)
}

func TestEchoedSecretsAreHidden(t *testing.T) {
	hook := actiontest.NewHook(t)
	hook.Answer(func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		http.Error(w, fmt.Sprint(r.Header["Authorization"], r.Header["X-Key"], password, " ", r.Header.Get("X-Key")[len("Token "):]), http.StatusForbidden)
	})
	err := newTrial(t, `post("`+strings.Replace(hook.URL, "//", "//me:hunter2@", 1)+`")`, func(r *route.Route) {
		r.Secrets.Headers = []route.Header{{Host: "127.0.0.1", Name: "X-Key", Value: "Token opensesame"}}
	}).fails(permanent, "403")
	equal(t, "detail", err.Error(), hook.URL+": HTTP 403 Forbidden: [Basic ***] [***]*** ***")
}
