package feeds_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

func TestAScheduleHarvestsAFeedBehindALogin(t *testing.T) {
	const secret, token = "hunter2secret", "token4hunter2"
	list := &site{pages: hydraList(numbers(4), 2)}
	web := e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch _, password, _ := r.BasicAuth(); {
		case r.URL.Path == "/token" && password == secret:
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, `{"access_token": "`+token+`", "expires_in": 600}`)
		case password == secret || r.Header.Get("Authorization") == "Bearer "+token:
			list.ServeHTTP(w, r)
		default:
			w.WriteHeader(http.StatusUnauthorized)
		}
	}))
	m, host := served(t), strings.TrimPrefix(web.URL, "http://")
	route := m.Write("feed.yaml", "seeds: http://a.test/list\nexpression: <http://a.test/has>\ndataset: "+web.URL+"/1\noauth:\n  '"+host+"': "+web.URL+"/token\n")
	e2e.Contains(t, m.Run(2, "run", "-f", route).Stderr, "SWGET_OAUTH_CLIENT_SECRET")
	wrong := m.With(t, "SWGET_OAUTH_CLIENT_ID=me", "SWGET_OAUTH_CLIENT_SECRET=other")
	e2e.Contains(t, wrong.Run(1, "run", "-f", route).Stderr, "--oauth got no token", "HTTP 401")

	m.With(t, "SWGET_OAUTH_CLIENT_ID=me", "SWGET_OAUTH_CLIENT_SECRET="+secret).Run(0, "schedule", "add", "feed", "--cron", "0 6 29 2 *", "-f", route)
	harvest := func(want string) {
		id := strings.TrimSpace(m.Run(0, "schedule", "trigger", "feed").Stdout)
		outcome := func() string {
			return m.Value("select status, results from navigations where id = '" + id + "' and status <> 'running'")
		}
		e2e.Eventually(t, "the run", func() bool { return outcome() != "" })
		e2e.Equal(t, "the run", outcome(), want)
	}
	harvest("complete|4")
	for target, text := range hydraList(numbers(5), 2) {
		list.set(target, text)
	}
	harvest("complete|5")

	results, said := runOn(m)(0, "http://me:"+secret+"@"+host+"/1", ":list", ":has")
	e2e.Same(t, "records", results, numbers(5))
	shown := said + m.Value(`select d::text from documents d union all select n::text from navigations n union all select s::text from datasets s`)
	e2e.Equal(t, "a secret is shown", strings.Contains(shown, "hunter2"), false)
}
