package web

import (
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/nautilod/swget/internal/source"
)

const (
	// partPatience is how long a part may go on failing before documents do without it at once.
	partPatience = time.Minute
	// partPause is long enough for the documents to wait in the frontier, where the user is told of it.
	partPause = source.BriefPause + time.Second
)

// part is something that a document needs from another URL, and why it could not be had just now.
type part struct {
	url     string
	failure *Failure
}

// parts counts the tries that were given up for want of a part.
type parts struct {
	mu sync.Mutex
	// since has the first failure of each part, and tries is by document.
	since *simplelru.LRU[string, time.Time]
	tries *simplelru.LRU[string, int]
}

func newParts() *parts {
	return &parts{since: remembered[string, time.Time](), tries: remembered[string, int]()}
}

// waitFor returns a passing failure for a document that lacks a part, so that the caller waits and tries again. On
// the last try it returns nil: a description with a warning is then better than none.
func (c *Client) waitFor(p part, document string) *Failure {
	if p.failure == nil || !c.options.Once {
		return nil
	}
	// A host that has never answered is a dead link.
	sameHost := HostOf(p.url) == HostOf(document)
	if !sameHost && !p.failure.answered && p.failure.Status == 0 {
		return nil
	}
	c.parts.mu.Lock()
	defer c.parts.mu.Unlock()
	since, known := c.parts.since.Get(p.url)
	if !known {
		since = time.Now()
		c.parts.since.Add(p.url, since)
	}
	tries, _ := c.parts.tries.Get(document)
	// Another host gets the time that any host gets for its first document. The document's own has given that one.
	pause := tries >= c.options.Retries
	if left := min(partPatience, c.options.PatienceOrDefault()) - time.Since(since); left < 0 ||
		pause && (sameHost || c.options.Retries == 0 || left < 2*partPause) {
		return nil
	}
	c.parts.tries.Add(document, tries+1)
	c.contexts.Retry(p.url)
	f := &Failure{Cause: "missing part", Err: p.failure.because("it needs " + p.url), Temporary: true, answered: true}
	if sameHost {
		f.RetryAfter = p.failure.RetryAfter
	} else if pause {
		f.RetryAfter = partPause
	}
	return f
}
