package web

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/nautilod/swget/internal/rdf/decode"
)

// ReadFile reads a local file as Fetch reads a body, with its extension in place of a media type.
// An empty base means the file's own URL. The client gives the limits and fetches JSON-LD contexts.
// The error is for a file that cannot be opened, or ctx; bad content gives a Failed document.
func ReadFile(ctx context.Context, path, base string, c *Client) (Document, error) {
	file, err := os.Open(path)
	if err != nil {
		return Document{}, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return Document{}, err
	}
	if info.IsDir() {
		return Document{}, fmt.Errorf("%s is a directory; name a file in it", path)
	}
	if base == "" {
		absolute, err := filepath.Abs(path)
		if err != nil {
			return Document{}, err
		}
		base = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}).String()
	}
	source := decode.Source{Name: path, Local: true, Length: info.Size(), MaxSize: c.options.MaxDocSize}
	content, hold, err := c.decode(ctx, file, func() {}, source, c.decoding(base, nil))
	if ctx.Err() != nil {
		hold.Release()
		return Document{}, ctx.Err()
	}
	if err != nil {
		return failed(base, info.Size(), contentFailure(err))
	}
	return Document{
		URL: base, Outcome: OK, Graph: content.Graph, Hold: hold, Syntax: string(content.Syntax), Warnings: content.Warnings,
		Bytes: info.Size(),
	}, nil
}
