package peer

import (
	"slices"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// maxDelegations bounds the hosts that are remembered as one peer's delegates.
const maxDelegations = 1000

// remote is what a client knows of one host's peer.
type remote struct {
	host string
	// present is set once the peer has answered. A refused host is left to HTTP for good, and an absent
	// one for a while; lost says why.
	present, refused bool
	absentUntil      time.Time
	lost             string

	asked, heard time.Time
	busy         bool
	delegatedTo  map[string]bool
	joiner       joiner
	// told is what onEngine last heard.
	told *navigation.Engine
}

// engine needs the lock.
func (c *Client) engine(host string) *remote {
	e := c.engines[host]
	if e == nil {
		if e, _ = c.others.Get(host); e == nil {
			e = &remote{host: host, delegatedTo: map[string]bool{}}
			c.others.Add(host, e)
		}
	}
	return e
}

func (e *remote) hear(r report) {
	e.present, e.absentUntil, e.heard, e.busy = true, time.Time{}, time.Now(), r.busy
	if !e.refused {
		e.lost = ""
	}
	for _, host := range r.delegatedTo {
		if len(e.delegatedTo) < maxDelegations && len(host) <= maxHost {
			e.delegatedTo[host] = true
		}
	}
}

// update changes what is known of a host. The news is passed on before any visit can be answered by it, so
// that a navigation's last commit never comes before the record of its engines.
func (c *Client) update(host string, change func(*remote)) {
	c.telling.Lock()
	defer c.telling.Unlock()
	c.mu.Lock()
	e := c.engine(host)
	change(e)
	concerned := []*remote{e}
	if e.present && c.engines[host] == nil {
		c.engines[host] = e
		c.others.Remove(host)
		for _, other := range c.engines {
			if other.delegatedTo[host] {
				concerned = append(concerned, other)
			}
		}
	}
	var news []navigation.Engine
	for _, e := range concerned {
		now := navigation.Engine{Host: e.host, Lost: e.lost}
		for to := range e.delegatedTo {
			// A forward to a host without a peer delegated nothing.
			if c.engines[to] != nil {
				now.DelegatedTo = append(now.DelegatedTo, to)
			}
		}
		if (e.present || e.refused) && (e.told == nil || e.told.Lost != now.Lost || len(e.told.DelegatedTo) != len(now.DelegatedTo)) {
			slices.Sort(now.DelegatedTo)
			e.told, news = &now, append(news, now)
		}
	}
	if e.lost != "" {
		c.wake()
	}
	c.mu.Unlock()
	for _, one := range news {
		if one.Lost != "" {
			c.logger.Warn("turning from a peer to HTTP", "host", one.Host, "why", one.Lost)
		}
		c.onEngine(one)
	}
}
