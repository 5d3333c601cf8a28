package engine

import (
	"context"
	"slices"

	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/dataset/index"
	"github.com/nautilod/swget/internal/source/web"
)

// PageStore has the pages of a navigation that has loaded its datasets.
type PageStore interface {
	// Pages returns those of the dataset at a place in [Plan.Paged], in the order of their URLs.
	Pages(ctx context.Context, dataset int) ([]StoredPage, error)
	// PageContents visits the content that each digest names.
	PageContents(ctx context.Context, digests []string, visit func([]byte) error) error
}

// openPages returns the index of a dataset at a URL, which any worker can build from the stored pages.
func (p *Plan) openPages(ctx context.Context, loader dataset.Loader, client *web.Client, ledger Ledger, store PageStore, url string) (*index.Index, dataset.Version, error) {
	stored, err := store.Pages(ctx, slices.Index(p.Paged(), url))
	if err != nil {
		return nil, "", err
	}
	var files []dataset.File
	var digests []string
	for _, page := range stored {
		if page.Dump != "" {
			x, err := openDump(ctx, loader, client, ledger, page)
			return x, page.Dump, err
		}
		if page.Digest != "" {
			files, digests = append(files, dataset.PageFile(page.URL, page.Digest)), append(digests, page.Digest)
		}
	}
	x, err := loader.IndexPages(ctx, url, files, func(visit func([]byte) error) error { return store.PageContents(ctx, digests, visit) })
	return x, dataset.VersionOf(files), err
}
