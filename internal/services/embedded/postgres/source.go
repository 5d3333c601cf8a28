package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// oldestMajor is the oldest Postgres that swget's SQL runs on.
const oldestMajor = 14

// ErrMissing says that no suitable Postgres is installed and none could be downloaded.
var ErrMissing = errors.New("no Postgres")

// Source says where the programs may come from. The zero Source finds nothing and downloads nothing.
type Source struct {
	Bin    string   // if set, the only directory to look in
	Search []string // directories, in order of preference
	Mirror string   // base URL of a Maven repository; empty forbids the download
}

// SourceFromEnv reads SWGET_POSTGRES_BIN, PATH and SWGET_POSTGRES_DOWNLOAD, and adds the places
// where package managers put Postgres.
func SourceFromEnv() Source {
	var s Source
	if bin := os.Getenv("SWGET_POSTGRES_BIN"); bin != "" {
		s.Bin, _ = filepath.Abs(bin)
		s.Bin = cmp.Or(s.Bin, bin)
	}
	s.Search = slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return !filepath.IsAbs(dir) })
	for _, pattern := range []string{
		"/usr/lib/postgresql/*/bin", // Debian
		"/usr/pgsql-*/bin",          // RPM
		"/usr/lib/postgresql[0-9]*/bin",
		"/usr/libexec/postgresql[0-9]*", // Alpine
		"/opt/homebrew/opt/postgresql*/bin",
		"/usr/local/opt/postgresql*/bin",
		"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
		"/Applications/Postgres.app/Contents/Versions/*/bin",
		"/usr/local/pgsql/bin",
		"/usr/bin",
	} {
		dirs, _ := filepath.Glob(pattern)
		slices.Reverse(dirs) // newest first
		s.Search = append(s.Search, dirs...)
	}
	if mirror := os.Getenv("SWGET_POSTGRES_DOWNLOAD"); mirror != "off" {
		s.Mirror = cmp.Or(mirror, defaultMirror())
	}
	return s
}

// Check returns ErrMissing unless a Postgres is installed. It downloads nothing.
func (s Source) Check(ctx context.Context) error {
	s.Mirror = ""
	_, err := s.programs(ctx, 0, "", nil)
	return err
}

// programs returns the directory of a Postgres of the given major version, or of any that will do if that is 0.
func (s Source) programs(ctx context.Context, major int, downloads string, notify func(string)) (string, error) {
	wanted := fmt.Sprintf("%d or later", oldestMajor)
	if major != 0 {
		wanted = fmt.Sprintf("%d (the version that made the data in SWGET_HOME)", major)
	}
	if s.Bin != "" {
		if bin, ok := suitable(ctx, s.Bin, major); ok {
			return bin, nil
		}
		return "", cmp.Or(ctx.Err(), fmt.Errorf("%w %s in %s: set SWGET_POSTGRES_BIN to the directory that holds its postgres and initdb, or unset it", ErrMissing, wanted, s.Bin))
	}
	build := pinnedBuild()
	search := slices.Clip(s.Search)
	if downloads != "" {
		search = append(search, filepath.Join(build.dir(downloads), "bin"))
	}
	for _, dir := range search {
		if bin, ok := suitable(ctx, dir, major); ok {
			return bin, nil
		}
	}

	const advice = "install it (apt install postgresql, dnf install postgresql-server, brew install postgresql), or set SWGET_POSTGRES_BIN or SWGET_DATABASE_URL"
	if s.Mirror == "" || build.sha256 == "" || major != 0 && major != pinnedMajor {
		return "", cmp.Or(ctx.Err(), fmt.Errorf("%w %s was found: %s", ErrMissing, wanted, advice))
	}
	err := build.install(ctx, s.Mirror, downloads, notify)
	if err == nil {
		if bin, ok := suitable(ctx, filepath.Join(build.dir(downloads), "bin"), major); ok {
			return bin, nil
		}
		err = errors.New("its programs do not run on this system")
	}
	return "", cmp.Or(ctx.Err(), fmt.Errorf("%w %s was found, and the download failed (%w): %s", ErrMissing, wanted, err, advice))
}

var versionLine = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// suitable follows dir/postgres to its real directory, where initdb must be too, and checks its version.
func suitable(ctx context.Context, dir string, major int) (string, bool) {
	program := filepath.Join(dir, "postgres")
	target, err := filepath.EvalSymlinks(program)
	if err != nil {
		return "", false
	}
	bin := filepath.Dir(target)
	if _, err := os.Stat(filepath.Join(bin, "initdb")); err != nil {
		return "", false
	}
	line, _ := exec.CommandContext(ctx, program, "--version").Output()
	match := versionLine.FindSubmatch(line)
	if match == nil {
		return "", false
	}
	found, _ := strconv.Atoi(string(match[1]))
	return bin, found >= oldestMajor && (major == 0 || found == major)
}
