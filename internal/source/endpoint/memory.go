package endpoint

import (
	"context"
	"errors"
	"slices"
)

// A batch may turn out to have hundreds of large nodes, and many batches are read at once.
const (
	// A call that holds more than largeSize needs one of largeCalls places.
	largeSize  = 8 << 20
	largeCalls = 2
)

var errFull = errors.New("the call holds enough")

// mayBegin returns errFull if the call had better hand over what it has finished than start on more.
func (c *call) mayBegin() error {
	if c.size > largeSize && slices.ContainsFunc(c.jobs, func(j *job) bool { return !j.busy() }) {
		return errFull
	}
	return nil
}

// mayGrow waits until the call may hold more.
func (c *call) mayGrow(ctx context.Context) error {
	if c.large || c.size <= largeSize {
		return nil
	}
	select {
	case c.places <- struct{}{}:
		c.large = true
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
