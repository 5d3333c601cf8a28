package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/dataset/index"
	"github.com/nautilod/swget/internal/source/dataset/pages"
	"github.com/nautilod/swget/internal/source/web"
)

// The URL that a user gives may be one dump, and no first page. A dump is not stored with the navigation: it is
// downloaded to the cache of each worker that needs it, and only its version is recorded.

// largePage is the announced size from which an answer with no sign of paging is taken for a dump at once.
const largePage = 8 << 20

// isPaged reports whether the beginning of an answer shows that it is, or may be, one of several pages.
func isPaged(head web.Head) bool {
	return pages.Mentioned(head.Text) || pages.IsSitemap(head.Text) || strings.Contains(strings.ToLower(strings.Join(head.Header["Link"], "")), "next")
}

// provesDump reports whether a first answer that could not be read as a page can be as a dump.
func provesDump(answer web.Page, head web.Head) bool {
	failure, _ := errors.AsType[*web.Failure](answer.Err)
	switch {
	case failure == nil || head.Header == nil:
		return false
	case answer.Cause == "too large" || answer.Cause == "limit":
		return !isPaged(head) || head.Length > largePage
	case failure.Temporary:
		return !isPaged(head) && head.Header.Get("Accept-Ranges") == "bytes"
	}
	return dataset.IsPacked(head.Bytes) && !isPaged(head)
}

// readDump downloads and indexes a dump. If it has further pages after all, it is the first of them.
func (s pageSource) readDump(ctx context.Context, task *Task) ([]*Done, error) {
	c, visit := s.crawl, task.Visits[0].Page
	loader := c.plan.Loader(c.Web)
	var stop func()
	loader.Progress, stop = noteProgress(ctx, c.wiring.Ledger, c.plan.Paged()[visit.Dataset])
	defer stop()
	d := &Document{Source: PageSource, Page: &Page{Round: visit.Round}}
	d.URL, d.Outcome, d.Status = task.URL, web.OK, http.StatusOK
	file, err := loader.Download(ctx, c.Web, task.URL)
	if err == nil {
		err = readDownload(ctx, loader, file, d, c.plan.Route.DatasetContained)
	}
	if fault := web.FaultOf(err); fault != nil {
		return nil, fault
	} else if ctx.Err() != nil || errors.Is(err, ErrTrafficSpent) {
		return nil, errors.Join(ctx.Err(), err)
	} else if err != nil {
		d = failure(task.Unit, "unreadable", decode.Printable(strings.TrimPrefix(err.Error(), task.URL+": ")))
		if known, ok := errors.AsType[*web.Failure](err); ok {
			d.Cause, d.Status = known.Cause, known.Status
		}
	}
	d.Bytes, d.FetchedAt = file.Received, time.Now()
	return []*Done{{Document: d}}, nil
}

func readDownload(ctx context.Context, loader dataset.Loader, file dataset.File, d *Document, contained bool) error {
	files := []dataset.File{file}
	x, err := loader.Cached(dataset.VersionOf(files))
	if errors.Is(err, fs.ErrNotExist) {
		var content decode.Content
		if content, err = loader.AsPage(ctx, file); err != nil {
			return err
		}
		if o := pages.Read(pages.Answer{URL: file.Base, Next: file.Next, Graph: content.Graph}); len(o.Further(pages.Start, contained)) > 0 {
			d.Page.Outline, d.Triples, d.Syntax, d.Warnings = o, content.Graph.Len(), string(content.Syntax), content.Warnings
			d.Page.keep(pages.Content{Graph: content.Graph, Graphs: content.Graphs})
			return nil
		}
		x, err = loader.Index(ctx, d.URL, files)
	}
	if err != nil {
		return err
	}
	d.Page.Dump, d.Syntax = dataset.VersionOf(files), "dump"
	return x.Close()
}

// openDump returns the index of the version that was loaded, perhaps by a worker on another machine.
func openDump(ctx context.Context, loader dataset.Loader, client *web.Client, ledger Ledger, page StoredPage) (*index.Index, error) {
	if x, err := loader.Cached(page.Dump); !errors.Is(err, fs.ErrNotExist) {
		return x, err
	}
	file, err := loader.Download(ctx, client, page.URL)
	if fault := web.FaultOf(err); fault != nil {
		return nil, fault
	}
	if err == nil && dataset.VersionOf([]dataset.File{file}) != page.Dump {
		err = fmt.Errorf("%s is not as it was when the navigation began, and there is no index of that version: start a new navigation", page.URL)
	}
	if err != nil && ctx.Err() == nil {
		return nil, ledger.Unable(ctx, page.URL, err)
	} else if err != nil {
		return nil, err
	}
	return loader.Index(ctx, page.URL, []dataset.File{file})
}
