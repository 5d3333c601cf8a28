package dataset

import "github.com/nautilod/swget/internal/rdf"

// conveyor carries triples to a goroutine of its own, so that parsing and indexing share the cores.
type conveyor struct {
	batch       []rdf.Triple
	full, empty chan []rdf.Triple
	// err is set before empty is closed.
	err error
	// bytes counts the objects in the batch, any of which may be huge.
	bytes int
}

const (
	batchLength = 512
	batchBytes  = 1 << 20
)

func newConveyor(deliver func(rdf.Quad) error) *conveyor {
	const batches = 16
	c := &conveyor{full: make(chan []rdf.Triple, batches), empty: make(chan []rdf.Triple, batches)}
	for range batches - 1 {
		c.empty <- nil
	}
	go func() {
		defer close(c.empty)
		for batch := range c.full {
			for i := range batch {
				if c.err = deliver(rdf.Quad{Triple: batch[i]}); c.err != nil {
					return
				}
			}
			clear(batch)
			c.empty <- batch[:0]
		}
	}()
	return c
}

// add leaves out the quad's graph. It may return the error of an earlier one.
func (c *conveyor) add(q rdf.Quad) error {
	c.batch, c.bytes = append(c.batch, q.Triple), c.bytes+len(q.Object.Value)
	if len(c.batch) < batchLength && c.bytes < batchBytes {
		return nil
	}
	c.full <- c.batch
	next, open := <-c.empty
	if c.batch, c.bytes = next, 0; !open {
		return c.err
	}
	return nil
}

// close returns when all is delivered.
func (c *conveyor) close() error {
	if len(c.batch) > 0 {
		c.full <- c.batch
	}
	close(c.full)
	for range c.empty {
	}
	return c.err
}
