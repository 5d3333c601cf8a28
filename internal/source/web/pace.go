package web

import (
	"net/http"
	"sync"
	"time"
)

const (
	// slowDown is what a rate is multiplied by when its host throttles.
	slowDown = 0.6
	// speedUp is the share by which it then grows each second, or with each answer if those are rarer.
	speedUp = 0.03
	// A burst says little of the rate that a host can bear, so it is taken to be this at least.
	leastGuess  = 10.0
	slowestRate = 1.0 / 60
	maxRefusals = 1024
)

// pace adapts the rate of requests to a host that throttles.
//
// A 429 always means that. A 503 may be one URL's lasting fault, which must not slow the others: it counts
// once that URL has been given after all, or if the host had given it before.
type pace struct {
	mu sync.Mutex
	// rate is zero while the host has no complaint.
	rate    float64
	lowered time.Time
	// sent counts the requests since second began, and before those of the second before.
	second       time.Time
	sent, before int
	// refusals has the URLs that were refused, and owed a refusal that lowers the rate at the next answer.
	refusals map[string]refusal
	owed     *refusal
}

// refusal is when a refused request was sent, and at about which rate.
type refusal struct {
	at   time.Time
	rate float64
}

// limit counts a request, and returns its rate. most is --rate, or zero.
func (p *pace) limit(most float64) float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	if age := time.Since(p.second); age >= time.Second {
		if p.second, p.before, p.sent = time.Now(), p.sent, 0; age >= 2*time.Second {
			p.before = 0
		}
	}
	if p.sent++; p.rate == 0 || most > 0 && most < p.rate {
		return most
	}
	return p.rate
}

// answered notes the status of a request that was sent at the given time.
func (p *pace) answered(r *request, status int, sent time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	earlier, again := p.refusals[r.iri]
	if status != http.StatusTooManyRequests && status != http.StatusServiceUnavailable {
		if delete(p.refusals, r.iri); again {
			p.lower(earlier)
		}
		if p.owed != nil {
			p.lower(*p.owed)
		}
		p.rate, p.owed = p.rate+speedUp*min(p.rate, 1), nil
		return
	}
	now := refusal{sent, max(float64(p.sent), float64(p.before), leastGuess)}
	if r.limits.Rate > 0 {
		now.rate = min(now.rate, r.limits.Rate)
	}
	if p.refusals == nil || len(p.refusals) == maxRefusals {
		p.refusals = map[string]refusal{}
	}
	p.refusals[r.iri] = now
	switch {
	case r.probe:
		p.owed = &now
	case status == http.StatusTooManyRequests && !again && p.owed == nil:
		p.lower(now)
		// Nothing more is learnt from a host that refuses all.
		p.owed = &refusal{}
	}
}

// lower passes over a request that was sent before the rate was last lowered.
func (p *pace) lower(r refusal) {
	if r.at.After(p.lowered) {
		p.rate, p.lowered = max(r.rate*slowDown, slowestRate), time.Now()
	}
}
