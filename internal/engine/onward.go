package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/source/web"
)

const (
	// nearDocuments is how many of the stored documents last asked about a walk may go on in.
	nearDocuments = 8
	// maxOnward bounds the pairs that one task settles in them, which may turn out to be known.
	maxOnward = 1000
)

// near has the stored documents last asked about.
//
// A chain that goes back and forth between a few stored documents would cost a lease and a commit for each link.
// So while the frontier has little else, the walk goes on in those at once, as it does within one document.
type near struct {
	mu        sync.Mutex
	documents []Document
}

// remember takes a document that is being committed as some node's own.
func (n *near) remember(d Document) {
	n.mu.Lock()
	defer n.mu.Unlock()
	d.Graph, d.Hold = nil, nil
	n.documents = slices.DeleteFunc(n.documents, func(other Document) bool { return other.URL == d.URL })
	n.documents = append(n.documents[max(len(n.documents)-nearDocuments+1, 0):], d)
}

func (n *near) find(unit Unit) (Document, bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	i := slices.IndexFunc(n.documents, func(d Document) bool { return d.Unit() == unit })
	if i < 0 {
		return Document{}, false
	}
	return n.documents[i], true
}

// goOnward adds to a task of a stored document what follows from it in others nearby.
func (c *Crawl) goOnward(ctx context.Context, d *Done, stored *Document) error {
	if stored.Source != "" || stored.Outcome != web.OK || !d.Direct || c.ahead.frontier.Load() > nearDocuments {
		return nil
	}
	c.near.remember(*stored)
	settled := map[nautilod.Pair]bool{}
	for last := &d.Finding; len(settled) < maxOnward; last = &d.Onward[len(d.Onward)-1] {
		for _, pair := range last.Settled {
			settled[pair] = true
		}
		var document Document
		var visits []Visit
		for _, pair := range last.Next {
			visit, found := Visit{Pair: pair}, false
			if unit := c.plan.Locate(visit); !settled[pair] && visits == nil {
				document, found = c.near.find(unit)
			} else {
				found = !settled[pair] && unit == document.Unit()
			}
			if found {
				visits = append(visits, visit)
			}
		}
		// Waiting for memory is not allowed while the task holds some.
		if document.Graph = c.graphs.cached(document.Description); visits == nil || document.Graph == nil {
			return nil
		}
		finding, err := c.plan.Step(ctx, &document, visits)
		if err != nil {
			return err
		}
		d.Onward = append(d.Onward, finding)
	}
	return nil
}
