package store

import (
	"testing"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/frontiertest"
	"github.com/nautilod/swget/internal/test/stacktest"
)

func TestFrontier(t *testing.T) {
	s, err := Open(t.Context(), connect.Settings{DatabaseURL: stacktest.Postgres(t)})
	stacktest.Require(t, err)
	t.Cleanup(s.Close)
	frontiertest.Run(t, func(t *testing.T, plan *engine.Plan) (engine.Frontier, func() navigation.State) {
		n, _, err := s.Create(t.Context(), t.Name(), "", plan)
		stacktest.Require(t, err)
		return s.Frontier(n.Number, plan, "w"), func() navigation.State {
			n, err := s.Tick(t.Context(), n.Number, n.Epoch)
			stacktest.Require(t, err)
			return n.State
		}
	})
}

func TestACopyIsLentOnlyUnderWhatItWasReadWith(t *testing.T) {
	h := startByHand(t, "(foaf:knows)*", siteA)
	anonymous := h.plan
	private := *h.plan
	private.Route.Secrets.Headers = []route.Header{{Host: "a.example", Name: "Authorization", Value: "Bearer secret"}}
	h.plan = &private
	h.commit(h.claim()[siteA], knows(siteA, siteB))
	_, err := h.store.Resume(t.Context(), h.n.Number, anonymous, Retry{})
	h.check(err)
	lent := func(id string, plan *engine.Plan) bool {
		h.plan = plan
		h.n, _, err = h.store.Create(t.Context(), id, "", plan)
		h.check(err)
		return h.claim()[siteA].Earlier != nil
	}
	if lent("anonymous", anonymous) || !lent("private", &private) {
		t.Error("the copy goes by its navigation's latest settings, not by those that it was read under")
	}
	_, err = h.store.work.Exec(t.Context(), "UPDATE swget_data.documents SET variant = NULL")
	if h.check(err); lent("after an upgrade", &private) {
		t.Error("a copy of format 1 was lent")
	}
}
