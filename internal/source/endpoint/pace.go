package endpoint

import (
	"math"
	"sync"
)

const (
	firstNodes = 64
	// maxNodes, in two spellings each, stays below the 4,094 terms that Virtuoso takes in VALUES.
	maxNodes = 512
	// maxRows and maxBatchSize bound the memory of one answer.
	maxRows      = 20000
	maxBatchSize = 16 << 20
	// maxWait is the most successes that a gauge waits for before it tries a larger size.
	maxWait = 256
)

// gauge finds the largest size that a server takes. It doubles after some successes, and waits longer each
// time that this fails, since servers count a client's errors.
type gauge struct {
	size, most int
	calm, wait int
	// raised is set until the size has held after doubling.
	raised bool
}

func (g *gauge) lower(size int) {
	if g.raised {
		g.wait = min(4*g.wait+4, maxWait)
	}
	g.size, g.calm, g.raised = max(min(g.size, size), 1), 0, false
}

// held records that a query of some size succeeded.
func (g *gauge) held(size int) {
	if 2*size <= g.size {
		return
	}
	if g.raised {
		g.wait, g.raised = g.wait/2, false
	}
	if g.calm++; g.calm > g.wait && g.size < g.most {
		g.size, g.calm, g.raised = min(2*g.size, g.most), 0, true
	}
}

// pace sizes queries by what the server has lately taken. It is safe for concurrent use.
type pace struct {
	mu          sync.Mutex
	nodes, rows gauge
	// lastCut is the length of the last answer that was cut.
	lastCut int
	// nodesSeen and rowsSeen are sums over recent answers, the older ones counting less.
	nodesSeen, rowsSeen float64
}

func newPace() *pace {
	return &pace{nodes: gauge{size: firstNodes, most: maxNodes}, rows: gauge{size: maxRows, most: maxRows}}
}

// page is the number of rows to aim for, leaving room for chance.
func (p *pace) page() float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.aim()
}

func (p *pace) aim() float64 {
	rows := float64(p.rows.size)
	return max(min(0.92*rows, rows-2*math.Sqrt(rows)), rows/2)
}

// batch is the number of nodes to ask for in one query.
func (p *pace) batch() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.rowsSeen < 1 {
		return p.nodes.size
	}
	return int(max(min(p.aim()*p.nodesSeen/p.rowsSeen, float64(p.nodes.size)), 1))
}

// whole records a whole answer, for some nodes or for none.
func (p *pace) whole(nodes, rows int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.rows.held(rows)
	if nodes > 0 {
		p.nodes.held(nodes)
		p.nodesSeen, p.rowsSeen = 0.7*p.nodesSeen+float64(nodes), 0.7*p.rowsSeen+float64(rows)
	}
}

// cut records an answer that ended after some rows.
func (p *pace) cut(rows int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if rows == p.lastCut {
		// The same length twice is a cap, and no timeout.
		p.rows.size, p.rows.wait = rows, maxWait
	} else {
		rows, p.lastCut = max(rows, min(p.lastCut, p.rows.size)/2), rows
	}
	p.rows.lower(rows)
}

// failed records that a query for some nodes got no usable answer.
func (p *pace) failed(nodes int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.nodes.lower((nodes + 1) / 2)
}
