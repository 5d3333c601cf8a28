package engine

import (
	"context"
	"slices"
	"strings"
)

// memoryPages is what a MemoryFrontier has of the datasets that it loads.
type memoryPages struct {
	round    int
	seen     map[pageKey]bool
	contents map[string]*shelved
}

func (t *memoryTables) addPages(f *Found) error {
	m := &t.pages
	for _, e := range f.Pages {
		if e.Value.Page.Round > m.round {
			m.round, m.seen = e.Value.Page.Round, nil
		}
		e.New = isNew(&m.seen, pageKey{e.Value.Page.Dataset, e.Value.URL()})
	}
	for _, d := range f.Read {
		page := d.Document.Page
		if page == nil || page.Content == nil {
			continue
		}
		item, err := t.frontier.shelf.putBytes(page.Content)
		if err != nil {
			return err
		}
		if m.contents == nil {
			m.contents = map[string]*shelved{}
		}
		m.contents[page.Digest], page.Content = item, nil
	}
	return nil
}

// Pages implements Frontier.
func (f *MemoryFrontier) Pages(_ context.Context, dataset int) (stored []StoredPage, _ error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for key := range f.tables.pages.seen {
		if d := f.tables.documents[Unit{key.url, PageSource}]; key.dataset == dataset && d != nil && d.Page != nil {
			stored = append(stored, StoredPage{key.url, *d.Page})
		}
	}
	slices.SortFunc(stored, func(a, b StoredPage) int { return strings.Compare(a.URL, b.URL) })
	return stored, nil
}

// PageContents implements Frontier.
func (f *MemoryFrontier) PageContents(_ context.Context, digests []string, visit func([]byte) error) error {
	for _, digest := range digests {
		f.mu.Lock()
		item := f.tables.pages.contents[digest]
		f.mu.Unlock()
		content, err := f.shelf.getBytes(item)
		if err == nil {
			err = visit(content)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
