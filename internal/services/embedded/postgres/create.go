package postgres

import (
	"context"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"
)

// prepare finds programs that suit the data directory and an account to run them, and creates the
// directory on first use.
func (cl *cluster) prepare(ctx context.Context) error {
	major, err := majorOfData(cl.data)
	if err != nil {
		return err
	}
	if cl.bin, err = cl.Source.programs(ctx, major, downloadDir(cl.Dir), cl.Notify); err != nil {
		return err
	}
	if cl.account, err = chooseAccount(ctx, cl.bin, cl.data); err != nil {
		return err
	}
	if major == 0 {
		return cl.create(ctx)
	}
	return cl.account.own(cl.data)
}

// majorOfData is the major version that made the directory, or 0 if there is no directory yet.
func majorOfData(data string) (int, error) {
	if _, err := os.Lstat(data); errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	text, err := os.ReadFile(filepath.Join(data, "PG_VERSION"))
	if errors.Is(err, fs.ErrPermission) {
		return 0, fmt.Errorf("%s belongs to another user: run swget as that user, or set SWGET_HOME to a directory of your own", data)
	}
	major, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	if major <= 0 {
		return 0, fmt.Errorf("%s has no valid PG_VERSION: restore it from a backup, or move it away to start afresh", data)
	}
	return major, nil
}

// create builds the cluster aside and renames it, so that a data directory is never half made.
func (cl *cluster) create(ctx context.Context) error {
	cl.Notify("first use: creating a database in " + cl.Dir)
	draft := cl.data + ".new"
	if err := errors.Join(os.RemoveAll(draft), os.Mkdir(draft, 0o700)); err != nil {
		return fmt.Errorf("cannot make a directory for Postgres: %w", err)
	}
	if err := cl.account.own(draft); err != nil {
		return err
	}
	// The password is set afterwards, which initdb accepts if one of the two methods needs none.
	err := cl.run(ctx, invocation{program: "initdb", data: draft, args: []string{
		"--username=" + name, "--encoding=UTF8", "--locale=C", "--auth-host=scram-sha-256", "--auth-local=reject", "--no-sync",
	}})
	if err != nil {
		return err
	}
	// Renaming the database that initdb made is much quicker than copying a template.
	if err := cl.execute(ctx, draft, setPassword(cl.Password), "ALTER DATABASE postgres RENAME TO "+name); err != nil {
		return err
	}
	if !cl.Disposable {
		if err := cl.run(ctx, invocation{program: "initdb", data: draft, args: []string{"--sync-only"}}); err != nil {
			return err
		}
	}
	if err := os.Rename(draft, cl.data); err != nil {
		return err
	}
	dir, err := os.Open(cl.Dir)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// execute runs statements in single-user mode, which asks for no password.
func (cl *cluster) execute(ctx context.Context, data string, statements ...string) error {
	args := []string{"--single", "-c", "exit_on_error=on", "-c", "log_min_error_statement=panic", "-c", "log_checkpoints=off"}
	if cl.Disposable {
		args = append(args, "-F")
	}
	return cl.run(ctx, invocation{program: "postgres", data: data, args: append(args, "template1"), input: strings.Join(statements, "\n") + "\n"})
}

// run waits for a program, and kills it and its children if ctx ends first.
func (cl *cluster) run(ctx context.Context, in invocation) error {
	in.onOrphan = syscall.SIGKILL
	p, err := cl.launch(in)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) // fails only if they have ended
		<-p.done
		return ctx.Err()
	case <-p.done:
	}
	if p.err != nil {
		return p.failure()
	}
	return nil
}

// iterations is the least that RFC 7677 recommends, and that JDBC accepts.
const iterations = 4096

// setPassword stores a SCRAM verifier (RFC 5802), so that the password itself is in no statement.
func setPassword(password string) string {
	mac := func(key []byte, text string) []byte {
		h := hmac.New(sha256.New, key)
		h.Write([]byte(text))
		return h.Sum(nil)
	}
	salt := rand.Text()
	salted, _ := pbkdf2.Key(sha256.New, password, []byte(salt), iterations, sha256.Size) // The sizes are valid.
	stored := sha256.Sum256(mac(salted, "Client Key"))
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("ALTER ROLE %s PASSWORD 'SCRAM-SHA-256$%d:%s$%s:%s'",
		name, iterations, encode([]byte(salt)), encode(stored[:]), encode(mac(salted, "Server Key")))
}

// strengthen replaces the verifier of one iteration that the first release stored.
func strengthen(ctx context.Context, conn *pgconn.PgConn, password string) error {
	weak := conn.ExecParams(ctx, "SELECT FROM pg_authid WHERE rolname = current_user AND rolpassword LIKE 'SCRAM-SHA-256$1:%'", nil, nil, nil, nil).Read()
	if weak.Err != nil || weak.CommandTag.RowsAffected() == 0 {
		return weak.Err
	}
	return conn.Exec(ctx, setPassword(password)).Close()
}
