package postgres

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"time"

	embeddedpostgres "github.com/fergusstrange/embedded-postgres"
	"github.com/xi2/xz"
)

// The download is one release of zonkyio/embedded-postgres-binaries: a jar around a tar.xz.
const (
	pinnedMajor   = 17
	pinnedVersion = "17.5.0"
	maxArchive    = 256 << 20
)

// build is the pinned release for one platform. Its sha256 is empty if there is none.
type build struct{ platform, sha256 string }

func pinnedBuild() build {
	platform := runtime.GOOS + "-" + strings.Replace(runtime.GOARCH, "arm64", "arm64v8", 1)
	if _, err := os.Stat("/etc/alpine-release"); err == nil {
		platform += "-alpine"
	}
	return build{platform, map[string]string{
		"linux-amd64":          "646f3269075d1a23904127374e3cdbcef96beb32979fedee25d835877400fcbe",
		"linux-arm64v8":        "e02f27ff50ff2d90b6541d54f3f108505aacd84ea53c2890e976a684bfea2752",
		"linux-amd64-alpine":   "7122386c7f7a089568f05720ada63448093d4065abbc0a89e6dc660851a53e3c",
		"linux-arm64v8-alpine": "f9cf1d22dd98bfdb63738846c330f2b9f18adc39c927b3a082d0ccbe51a0efa1",
		"darwin-amd64":         "fb70f783928e77c3d6ef5ca8ed644f1ac502f740fcfc032a375c8347820f2bdd",
		"darwin-arm64v8":       "e9d3398e10c2ec926395498b03e75ad1a24eeaed82895e756a7e173b202cf6de",
	}[platform]}
}

// defaultMirror is the repository that embedded-postgres uses, which has no getter for it. The
// library's own download cannot be pinned to a checksum, nor done without starting a server.
func defaultMirror() string {
	return reflect.ValueOf(embeddedpostgres.DefaultConfig()).FieldByName("binaryRepositoryURL").String()
}

// downloadDir is where a download for the cluster in dir is kept. Root's goes where the account
// that runs Postgres can reach it: Postgres finds its files by its real path.
func downloadDir(dir string) string {
	const shared = "/var/cache"
	if info, err := os.Stat(shared); err == nil && info.IsDir() && os.Geteuid() == 0 {
		return filepath.Join(shared, "swget")
	}
	return dir
}

func (b build) dir(downloads string) string {
	return filepath.Join(downloads, "postgres-"+pinnedVersion+"-"+b.platform)
}

// install unpacks aside and renames, so that the build's directory is whole or absent.
func (b build) install(ctx context.Context, mirror, downloads string, notify func(string)) error {
	jar, err := b.fetch(ctx, mirror, notify)
	if err != nil {
		return err
	}
	if err := os.Mkdir(downloads, 0o755); err == nil {
		// Whatever the umask.
		if err := os.Chmod(downloads, 0o755); err != nil {
			return err
		}
	}
	draft, err := os.MkdirTemp(downloads, "unpacking-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(draft) }()
	if err := unpack(jar, draft); err != nil {
		return fmt.Errorf("cannot unpack it: %w", err)
	}
	// If it exists, a command with another SWGET_HOME was quicker.
	if err := os.Rename(draft, b.dir(downloads)); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

func (b build) fetch(ctx context.Context, mirror string, notify func(string)) ([]byte, error) {
	base, err := url.Parse(mirror)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("SWGET_POSTGRES_DOWNLOAD is neither an http(s) URL nor off")
	}
	artifact := "embedded-postgres-binaries-" + b.platform
	address := base.JoinPath("io/zonky/test/postgres", artifact, pinnedVersion, artifact+"-"+pinnedVersion+".jar")

	ctx, cancel := context.WithTimeout(ctx, 15*time.Minute)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, err
	}
	silence := time.AfterFunc(10*time.Second, cancel)
	response, err := http.DefaultClient.Do(request)
	if !silence.Stop() && err != nil {
		return nil, fmt.Errorf("%s does not answer", base.Host)
	}
	if err != nil {
		return nil, errors.Unwrap(err) // without the URL, which may hold a user name
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s answered %s", base.Host, response.Status)
	}
	notify(fmt.Sprintf("no Postgres is installed: downloading version %d from %s, once", pinnedMajor, base.Host))
	jar, err := io.ReadAll(io.LimitReader(response.Body, maxArchive))
	if err != nil {
		return nil, err
	}
	if sum := fmt.Sprintf("%x", sha256.Sum256(jar)); sum != b.sha256 {
		return nil, fmt.Errorf("the archive from %s has the wrong checksum", base.Host)
	}
	return jar, nil
}

func unpack(jar []byte, dir string) error {
	outer, err := zip.NewReader(bytes.NewReader(jar), int64(len(jar)))
	if err != nil {
		return err
	}
	names, _ := fs.Glob(outer, "*.txz")
	if len(names) != 1 {
		return errors.New("the jar does not hold exactly one .txz")
	}
	compressed, err := outer.Open(names[0])
	if err != nil {
		return err
	}
	inner, err := xz.NewReader(compressed, 0)
	if err != nil {
		return err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	for archive := tar.NewReader(inner); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return openToAll(root)
		}
		if err == nil {
			err = extract(root, header, archive)
		}
		if err != nil {
			return err
		}
	}
}

func extract(root *os.Root, header *tar.Header, content io.Reader) error {
	name := path.Clean(header.Name)
	if err := root.MkdirAll(path.Dir(name), 0o755); err != nil {
		return err
	}
	switch header.Typeflag {
	case tar.TypeDir:
		return root.MkdirAll(name, 0o755)
	case tar.TypeSymlink:
		return root.Symlink(header.Linkname, name)
	case tar.TypeLink:
		return root.Link(header.Linkname, name)
	case tar.TypeReg:
		file, err := root.Create(name)
		if err != nil {
			return err
		}
		mode := fs.FileMode(0o644)
		if header.Mode&0o111 != 0 {
			mode = 0o755
		}
		_, err = io.Copy(file, content)
		return errors.Join(err, file.Chmod(mode), file.Close())
	}
	return nil
}

// openToAll lets another account enter every directory, whatever the umask.
func openToAll(root *os.Root) error {
	return fs.WalkDir(root.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		return root.Chmod(name, 0o755)
	})
}
