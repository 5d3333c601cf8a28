package engine

import (
	"context"
	"errors"
	"time"

	"github.com/nautilod/swget/internal/source"
)

// handle gets some tasks' descriptions, steps their pairs while each is in hand, and passes them to the committer.
func (c *Crawl) handle(ctx context.Context, b *batch, tasks []*Task) error {
	done, err := c.read(ctx, b, tasks)
	for i, d := range done {
		h := handled{done: d, batch: b}
		if d.Task = tasks[i]; b.watch != nil {
			d.Host = b.watch.news(b.Host)
		}
		if err == nil {
			err = c.step(ctx, &h)
		}
		if err != nil {
			h.release()
			continue
		}
		if b.alone {
			c.ahead.run(&d.Finding)
		}
		c.handOver(h)
	}
	return err
}

// read returns a Done for each task, with its Document unless that is the stored one or the task must wait.
func (c *Crawl) read(ctx context.Context, b *batch, tasks []*Task) ([]*Done, error) {
	first, began := tasks[0], time.Now()
	switch {
	case b.source == nil && first.Source == PageSource:
		return []*Done{{Again: first.Known == nil || first.isOutdated()}}, nil
	case b.source == nil:
		known := first.Known
		return []*Done{{Again: known == nil || known.Described() && !known.Incoming.Covers(c.plan.incoming(first))}}, nil
	}
	if lent := c.lent(first); lent != nil {
		b.watch.lent(first.URL)
		return c.told(began, []*Done{{Document: lent}}), nil
	}
	for _, task := range tasks {
		c.vouch(task)
	}
	t := &tries{watch: b.watch, source: b.source, tasks: tasks}
	err := t.run(ctx)
	if fault := source.FaultOf(err); fault != nil || errors.Is(err, errWaiting) {
		t.done, err = c.without(b, tasks, fault), nil
	}
	if err == nil && t.done[0].Document != nil {
		t.done[0].Document.Bytes += t.bytes
	}
	return c.told(began, t.done), err
}

// lent returns an earlier copy of a task's document if there is no need to ask for it, else nil.
func (c *Crawl) lent(t *Task) *Document {
	switch r := c.plan.Route; {
	case t.Source == PageSource && t.isSettled():
		return reusePage(t)
	case t.Earlier != nil && !r.Network.Revalidate && !r.Delegate && time.Now().Before(t.Earlier.FreshUntil):
		return reuse(t.Earlier)
	}
	return nil
}

// without returns the tasks as failed with a fault, or as waiting if there is none.
func (c *Crawl) without(b *batch, tasks []*Task, fault *source.Fault) []*Done {
	host, _ := b.watch.now()
	done := make([]*Done, len(tasks))
	for i, task := range tasks {
		if done[i] = (&Done{Again: fault == nil}); fault == nil {
			continue
		}
		d := failure(task.Unit, fault.Cause, fault.Detail)
		// Nobody chose to do without the documents that a harvest gives up.
		d.Status, d.Lost = fault.Status, d.Lost || c.plan.Harvest && host.State == Dead && (host.Probe != "" || c.isExpected(host.Name))
		done[i].Document = d
	}
	return done
}

func (c *Crawl) told(began time.Time, done []*Done) []*Done {
	for _, d := range done {
		if d.Document != nil && c.wiring.Read != nil {
			c.wiring.Read(d.Document, time.Since(began))
		}
	}
	return done
}

// step sets the finding, and packs a new description.
func (c *Crawl) step(ctx context.Context, h *handled) (err error) {
	d, document := h.done, h.done.Document
	switch {
	case d.Again, document == nil && d.Delegation != nil && d.Delegation.Host != "":
		return nil
	case d.Task.Source == PageSource:
		c.stepPage(d)
		return nil
	case document == nil:
		document = d.Task.Known
	default:
		err = c.reconcile(ctx, d.Task, document)
	}
	if err == nil {
		h.hold, err = c.describe(ctx, d, document)
	}
	var visits []Visit
	if err == nil {
		visits, err = c.withLinks(ctx, d.Task.Visits)
	}
	if err == nil && d.URL == "" {
		d.Finding, err = c.plan.Step(ctx, document, visits)
	}
	if err == nil && d.Document == nil {
		err = c.goOnward(ctx, d, document)
	}
	// The graph is not needed while the finding waits for its commit.
	document.Graph = nil
	return err
}
