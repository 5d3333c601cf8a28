package worker

import (
	"context"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/peer"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

// joinPeers opens the session's request to the Dswget peers. They are told to stop as soon as the
// navigation ends, without waiting for the session to be closed.
func (s *session) joinPeers() (err error) {
	w := s.worker
	s.peers, err = peer.NewClient(w.cluster.Bus.Conn, s.plan, w.logger, func(seen navigation.Engine) {
		ctx, cancel := context.WithTimeout(w.life, 5*time.Second)
		defer cancel()
		w.warn("record a peer", w.cluster.Store.SeeEngine(ctx, s.key.number, s.key.epoch, seen))
	})
	if err == nil {
		context.AfterFunc(s.running, s.peers.Close)
		s.closers = append(s.closers, s.peers.Close)
	}
	return err
}

// delegate asks the peer of a task's host, and reports whether there is one that answered.
func (s *session) delegate(ctx context.Context, b *batch, done *store.Done) (answered bool, err error) {
	batch := func(yield func(engine.Visit) bool) {
		for i := range b.tasks {
			for _, visit := range b.tasks[i].Visits {
				if !yield(visit) {
					return
				}
			}
		}
	}
	answer, err := s.peers.Resolve(ctx, done.Task.Visits, batch)
	if err != nil {
		return false, err
	}
	done.Finding, done.Document, done.Delegation = answer.Finding, answer.Document, &answer.Delegation
	s.worker.metrics.bytes.Add(float64(answer.Bytes))
	if d := done.Document; d != nil && d.Outcome == web.OK {
		done.Packed, d.Graph = store.Pack(d.Graph), nil
	}
	return answer.Host != "", nil
}
