package postgres

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newConfig names a directory below one that only its owner may enter.
func newConfig(t *testing.T) Config {
	source := SourceFromEnv()
	source.Mirror = ""
	if err := source.Check(t.Context()); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	private := t.TempDir()
	must(t, os.Chmod(private, 0o700))
	t.Cleanup(func() {
		if info, err := os.Stat(private); err != nil || info.Mode().Perm() != 0o700 {
			t.Errorf("the directory above is no longer private: %v", err)
		}
	})
	return Config{Dir: filepath.Join(private, "postgres"), Password: "p@ss/word", Source: source, Disposable: true}
}

func start(t *testing.T, c Config) *Server {
	t.Helper()
	s, err := Start(t.Context(), c)
	must(t, err)
	t.Cleanup(s.Stop)
	return s
}

func query(t *testing.T, s *Server, statements ...string) (last string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), s.URL)
	must(t, err)
	for _, statement := range statements {
		if err := conn.QueryRow(t.Context(), statement).Scan(&last); !errors.Is(err, pgx.ErrNoRows) {
			must(t, err)
		}
	}
	must(t, conn.Close(t.Context()))
	return last
}

func wantWord(t *testing.T, s *Server) {
	t.Helper()
	if got := query(t, s, "SELECT word FROM words"); got != "kept" {
		t.Fatalf("the table holds %q", got)
	}
}

// The steps share one cluster, because creating it is the slow part.
func TestRecovery(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts Postgres again and again")
	}
	c := newConfig(t)
	halfMade := filepath.Join(c.Dir, "data.new")
	must(t, errors.Join(os.MkdirAll(halfMade, 0o700), os.WriteFile(filepath.Join(halfMade, "PG_VERSION"), []byte("15\n"), 0o600)))
	first := start(t, c)
	c.Port = first.Port
	query(t, first, "CREATE TABLE words AS SELECT 'kept' AS word")
	if got := query(t, first, "SELECT pg_encoding_to_char(encoding) || ' ' || datcollate FROM pg_database WHERE datname = current_database()"); got != "UTF8 C" {
		t.Errorf("encoding and collation are %s", got)
	}
	pidFile := filepath.Join(c.Dir, "data", "postmaster.pid")

	t.Run("orphaned server", func(t *testing.T) {
		wantWord(t, start(t, c))
		<-first.Done()
	})

	t.Run("busy backend of a killed server", func(t *testing.T) {
		s := start(t, c)
		conn, err := pgx.Connect(t.Context(), s.URL)
		must(t, err)
		ended := make(chan error, 1)
		go func() {
			_, err := conn.Exec(t.Context(), "DO $$ BEGIN LOOP END LOOP; END $$")
			ended <- err
		}()
		for query(t, s, "SELECT count(*)::text FROM pg_stat_activity WHERE query LIKE 'DO %'") == "0" {
			time.Sleep(10 * time.Millisecond)
		}
		must(t, syscall.Kill(s.PID(), syscall.SIGKILL))
		wantWord(t, start(t, c))
		if <-ended == nil {
			t.Error("an endless loop ended without an error")
		}
	})

	t.Run("pid file that names a stranger", func(t *testing.T) {
		stranger := exec.Command("sleep", "600")
		if owner, err := os.Stat(filepath.Dir(pidFile)); err == nil && os.Geteuid() == 0 {
			// Postgres itself would take a live process of its own user for a server.
			stranger.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Sys().(*syscall.Stat_t).Uid}}
		}
		must(t, stranger.Start())
		must(t, os.WriteFile(pidFile, []byte(strconv.Itoa(stranger.Process.Pid)+"\n"), 0o644))
		wantWord(t, start(t, c))
		must(t, stranger.Process.Signal(syscall.SIGTERM))
		if err := stranger.Wait(); !strings.Contains(fmt.Sprint(err), "terminated") {
			t.Errorf("the stranger had already got another signal: %v", err)
		}
	})

	// JDBC refuses fewer than 4,096 iterations.
	t.Run("verifier of one iteration", func(t *testing.T) {
		const iterations = "SELECT substring(rolpassword FROM '\\$(\\d+):') FROM pg_authid WHERE rolname = current_user"
		// Of c.Password, as the first release stored it.
		const weak = "ALTER ROLE swget PASSWORD 'SCRAM-SHA-256$1:MDEyMzQ1Njc4OWFiY2RlZg==$FbDF4Q3EkG5TgtUj0GGI7BktAkDGUsBKMwVAVxfmcko=:EZOmqkDdxGveLBOMKhru5xxUW5sxNuNU2aXDvvPXbPs='"
		s := start(t, c)
		if made, weakened := query(t, s, iterations), query(t, s, weak, iterations); made != "4096" || weakened != "1" {
			t.Fatalf("%s iterations, then %s", made, weakened)
		}
		if mended := query(t, start(t, c), iterations); mended != "4096" {
			t.Errorf("%s iterations after a restart", mended)
		}
	})

	t.Run("the user's sizes hold", func(t *testing.T) {
		query(t, start(t, c), "ALTER SYSTEM SET work_mem = '3MB'")
		if got := query(t, start(t, c), "SHOW work_mem"); got != "3MB" {
			t.Errorf("work_mem is %s", got)
		}
	})

	t.Run("lost password", func(t *testing.T) {
		c := c
		c.Password = "another"
		wantWord(t, start(t, c))
		if _, err := pgx.Connect(t.Context(), first.URL); !strings.Contains(fmt.Sprint(err), "password authentication failed") {
			t.Errorf("with the old password: %v", err)
		}
	})

	t.Run("bad configuration is named", func(t *testing.T) {
		must(t, os.WriteFile(filepath.Join(c.Dir, "data", "postgresql.auto.conf"), []byte("nonsense = 1\n"), 0o600))
		_, err := Start(t.Context(), c)
		if text := fmt.Sprint(err); !strings.Contains(text, "postgresql.auto.conf") || strings.Contains(text, "\n") {
			t.Errorf("got %v", err)
		}
	})

	t.Run("damaged data is left alone", func(t *testing.T) {
		must(t, os.Remove(filepath.Join(c.Dir, "data", "PG_VERSION")))
		if _, err := Start(t.Context(), c); !strings.Contains(fmt.Sprint(err), "no valid PG_VERSION") {
			t.Errorf("got %v", err)
		}
	})
}

func TestRootFallsBackToANamespace(t *testing.T) {
	if os.Geteuid() != 0 || runtime.GOOS != "linux" {
		t.Skip("this is about root on Linux")
	}
	c := newConfig(t)
	if err := (account{mode: asDisguised, uid: 1, gid: 1}).command("true").Run(); err != nil {
		t.Skip("user namespaces are forbidden here:", err)
	}
	s := start(t, c)
	query(t, s, "CREATE TABLE words AS SELECT 'kept' AS word")
	s.Stop()

	// Programs that only root can reach.
	bin, err := c.Source.programs(t.Context(), 0, "", nil)
	must(t, err)
	hidden := c
	hidden.Source = Source{Bin: t.TempDir()}
	must(t, os.Chmod(hidden.Source.Bin, 0o700))
	for _, program := range []string{"postgres", "initdb"} {
		script := fmt.Sprintf("#!/bin/sh\nexec '%s' \"$@\"\n", filepath.Join(bin, program))
		must(t, os.WriteFile(filepath.Join(hidden.Source.Bin, program), []byte(script), 0o755))
	}
	s = start(t, hidden)
	wantWord(t, s)
	if info, err := os.Stat(filepath.Join(c.Dir, "data", "PG_VERSION")); err != nil || info.Sys().(*syscall.Stat_t).Uid != 0 {
		t.Errorf("the data does not belong to root: %v", err)
	}
	wantWord(t, start(t, c))
}
