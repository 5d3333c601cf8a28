package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// account is who runs Postgres, which refuses to be root.
type account struct {
	mode     accountMode
	uid, gid int
}

type accountMode int

const (
	// asCaller is for an ordinary user.
	asCaller accountMode = iota
	// asOther runs under uid and gid, and gives them the data directory.
	asOther
	// asDisguised runs in a user namespace where root, without its capabilities, appears as uid and gid.
	asDisguised
)

// chooseAccount returns the first account under which the programs in bin run.
func chooseAccount(ctx context.Context, bin, data string) (account, error) {
	if os.Geteuid() != 0 {
		return account{mode: asCaller}, nil
	}
	reason := errors.New("there is no user named postgres, nobody or daemon")
	for _, mode := range rootModes() {
		for _, a := range unprivileged(data) {
			a.mode = mode
			if reason = a.command(filepath.Join(bin, "postgres"), "--version").Run(); reason == nil {
				return a, nil
			}
			if ctx.Err() != nil {
				return account{}, ctx.Err()
			}
		}
	}
	return account{}, fmt.Errorf("cannot run Postgres under an account other than root (%w): run swget as an ordinary user, or set SWGET_DATABASE_URL", reason)
}

// unprivileged lists candidates, beginning with the data's present owner. The others come from the
// user database, because initdb insists on looking up its own name.
func unprivileged(data string) []account {
	var accounts []account
	if info, err := os.Stat(data); err == nil {
		if owner := info.Sys().(*syscall.Stat_t); owner.Uid != 0 {
			accounts = append(accounts, account{uid: int(owner.Uid), gid: int(owner.Gid)})
		}
	}
	for _, name := range []string{"postgres", "nobody", "daemon"} {
		u, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, _ := strconv.Atoi(u.Uid)
		gid, _ := strconv.Atoi(u.Gid)
		if uid > 0 {
			accounts = append(accounts, account{uid: uid, gid: gid})
		}
	}
	return accounts
}

// command prepares a program in a session of its own, out of reach of the terminal's signals.
func (a account) command(path string, args ...string) *exec.Cmd {
	cmd := exec.Command(path, args...)
	cmd.Dir = "/"
	// Settings meant for the user's other servers must not steer this one, and swget's own hold secrets.
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(line string) bool {
		return strings.HasPrefix(line, "PG") || strings.HasPrefix(line, "SWGET_")
	}), "LC_ALL=C")
	// Without these, glibc gives a backend's memory back after each statement and faults it in for the next.
	cmd.Env = append(cmd.Env, "MALLOC_TRIM_THRESHOLD_=16777216", "MALLOC_MMAP_THRESHOLD_=16777216", "MALLOC_TOP_PAD_=1048576")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	switch a.mode {
	case asOther:
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(a.uid), Gid: uint32(a.gid)}
	case asDisguised:
		disguise(cmd.SysProcAttr, a.uid, a.gid)
	}
	return cmd
}

// pathTo names the data directory for a program. Another user may be unable to walk down to it, so
// it goes through the inherited descriptor, and no directory above needs wider permissions.
func (a account) pathTo(data string) string {
	inherited := "/proc/self/fd/"
	if _, err := os.Stat(inherited); a.mode == asOther && err == nil {
		return inherited + strconv.Itoa(dataFD)
	}
	return data
}

// own gives dir to the account. The top comes last, so that an interrupted change is taken up again.
func (a account) own(dir string) error {
	uid, gid := a.uid, a.gid
	switch a.mode {
	case asCaller:
		return nil
	case asDisguised:
		uid, gid = 0, os.Getegid()
	}
	info, err := os.Stat(dir)
	if err != nil || int(info.Sys().(*syscall.Stat_t).Uid) == uid {
		return err
	}
	err = fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		return os.Lchown(filepath.Join(dir, path), uid, gid)
	})
	if err == nil {
		err = os.Chown(dir, uid, gid)
	}
	if err != nil {
		return fmt.Errorf("cannot hand the data to Postgres's account (%w): run swget as an ordinary user, or set SWGET_HOME to another file system", err)
	}
	return nil
}
