package action

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// maxStem is in bytes. It keeps a whole name well under the usual limit of 255.
const maxStem = 100

var (
	plainExtension = regexp.MustCompile(`(\.tar)?\.[A-Za-z0-9]{1,8}$`)
	unsafeInName   = regexp.MustCompile(`[^\pL\pM\pN_-]+`)
)

func checkGet(spec nautilod.Action, r route.Route) error {
	if err := checkNames(spec, "dir"); err != nil {
		return err
	}
	if len(constants(spec)) > 0 {
		return errors.New(`get downloads the values of variables, as in get(?url, dir="files")`)
	}
	if dir, ok := named(spec, "dir"); ok && dir.Kind != nautilod.ArgString {
		return errors.New(`dir must be a string, as in dir="files": data does not choose where files go`)
	}
	// The directory is made at the first download, under the nearest one that exists.
	for dir := downloadDir(spec, r); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil && info.IsDir() {
			break
		} else if err == nil {
			return fmt.Errorf("get cannot save files under %s: it is not a directory", dir)
		}
	}
	return nil
}

func downloadDir(spec nautilod.Action, r route.Route) string {
	dir, _ := named(spec, "dir")
	return locate(r, dir.Value)
}

// locate resolves a path against the directory of the command that began the navigation.
func locate(r route.Route, name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(r.Actions.Dir, ".", name)
}

// fileName depends on the URL alone, so every attempt writes the same file. The readable part is for
// people; the digest keeps apart the URLs that share it, also where a file system ignores case.
func fileName(iri string) string {
	iri = rdf.DocumentURL(iri)
	stem := ""
	if u, err := url.Parse(iri); err == nil {
		stem = path.Base(u.Path)
	}
	extension := plainExtension.FindString(stem)
	stem = strings.Trim(unsafeInName.ReplaceAllString(strings.TrimSuffix(stem, extension), "_"), "_-")
	if stem = strings.ToValidUTF8(stem[:min(len(stem), maxStem)], ""); stem == "" {
		stem = "index"
	}
	digest := sha256.Sum256([]byte(iri))
	return fmt.Sprintf("%s-%x%s", stem, digest[:10], extension)
}

func get(ctx context.Context, call Call) (string, error) {
	dir := downloadDir(call.Spec, call.Plan.Route)
	// Drafts have a directory for each firing, so that an attempt clears up after one that was killed.
	drafts := filepath.Join(dir, ".swget-"+call.Key)
	if err := os.MkdirAll(drafts, 0o777); err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(drafts) }()
	return each(ctx, call.column(call.Spec.Vars...), func(iri string) (string, error) {
		if web.HostOf(iri) == "" {
			return "", notURL(iri)
		}
		name := filepath.Join(dir, fileName(iri))
		if info, err := os.Lstat(name); err == nil && info.Mode().IsRegular() && info.ModTime().After(call.Started) {
			return name + " (saved earlier)", nil
		}
		size, err := download(ctx, call, iri, filepath.Join(drafts, rand.Text()), name)
		if failure, ok := errors.AsType[*web.Failure](err); ok {
			err = fromFailure(failure)
		} else if errors.Is(err, engine.ErrTrafficSpent) {
			err = Permanent(errors.New("the --max-size budget is spent"))
		}
		if err != nil {
			return "", fmt.Errorf("%s: %w", iri, err)
		}
		return fmt.Sprintf("%s (%s)", name, humanize.Bytes(uint64(size))), nil
	})
}

// download gives a file its name only once it is whole and on disk.
func download(ctx context.Context, call Call, iri, draft, name string) (size int64, err error) {
	body, err := call.Web.Open(ctx, iri)
	if err != nil {
		return 0, err
	}
	defer func() { _ = body.Close() }()
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return 0, err
	}
	if size, err = io.Copy(file, body); err == nil {
		err = file.Sync()
	}
	if call.Downloaded != nil {
		call.Downloaded(size)
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return size, err
	}
	if err := os.Rename(draft, name); err != nil {
		return size, err
	}
	// Not every file system can flush a directory.
	if dir, err := os.Open(filepath.Dir(name)); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return size, nil
}
