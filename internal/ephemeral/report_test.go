package ephemeral_test

import (
	"testing"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/ephemeral"
	"github.com/nautilod/swget/internal/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/walk"
)

func TestAReportHidesCredentialsInTheExpression(t *testing.T) {
	r := route.Default()
	r.Seeds, r.Expression, r.DryRun = []string{"urn:seed"}, `post("https://ann:hunter2@hook.test/")[SELECT ?ctx {}]`, true
	plan, err := walk.Compile(r)
	if err != nil {
		t.Fatal(err)
	}
	report, err := ephemeral.New("id", plan, action.Builtin(), navigation.Observer{}).Run(t.Context())
	if want := `post("https://***@hook.test/")[SELECT ?ctx {}]`; err != nil || report.Expression != want {
		t.Errorf("got %s and %v, want %s", report.Expression, err, want)
	}
}
