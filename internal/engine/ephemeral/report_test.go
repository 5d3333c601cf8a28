package ephemeral_test

import (
	"testing"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/ephemeral"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
)

func TestAReportHidesCredentialsInTheExpression(t *testing.T) {
	r := route.Default()
	r.Seeds, r.Expression, r.DryRun = []string{"urn:seed"}, `post("https://ann:hunter2@hook.test/")[SELECT ?ctx {}]`, true
	plan, err := engine.Compile(r)
	if err != nil {
		t.Fatal(err)
	}
	report, err := ephemeral.New("id", plan, action.Builtin(), navigation.Observer{}, 0).Navigate(t.Context())
	if want := `post("https://***@hook.test/")[SELECT ?ctx {}]`; err != nil || report.Expression != want {
		t.Errorf("got %s and %v, want %s", report.Expression, err, want)
	}
}
