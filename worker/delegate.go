package worker

import (
	"context"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/peer"
)

// joinPeers opens the session's request to the Dswget peers. They are told to stop as soon as the
// navigation ends, without waiting for the session to be closed.
func (s *session) joinPeers() (func(engine.Source) engine.Source, error) {
	w := s.worker
	peers, err := peer.NewClient(w.cluster.Bus.Conn, s.plan, w.logger, func(seen navigation.Engine) {
		ctx, cancel := context.WithTimeout(w.life, 5*time.Second)
		defer cancel()
		w.warn("record a peer", w.cluster.Store.SeeEngine(ctx, s.key.number, s.key.epoch, seen))
	})
	if err != nil {
		return nil, err
	}
	context.AfterFunc(s.running, peers.Close)
	s.closers = append(s.closers, peers.Close)
	return peers.Before, nil
}
