package embedded_test

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/services/stack"
)

func TestAFullDiskIsNamed(t *testing.T) {
	home := newHome(t)
	must(t, os.Mkdir(home, 0o700))
	if err := syscall.Mount("tmpfs", home, "tmpfs", 0, "size=40m"); err != nil {
		t.Skip("a small disk cannot be mounted here:", err)
	}
	t.Cleanup(func() { must(t, syscall.Unmount(home, syscall.MNT_DETACH)) })
	want := "the disk is full at " + home

	told := make(chan string, 10)
	s, err := stack.Open(t.Context(), stack.Need{NATS: true}, func(message string) { told <- message })
	must(t, err)
	if len(told) > 0 {
		t.Errorf("with room left: %s", <-told)
	}
	if os.WriteFile(filepath.Join(home, "filler"), make([]byte, 41<<20), 0o600) == nil {
		t.Fatal("the disk does not fill")
	}
	if message := <-told; !strings.Contains(message, want) {
		t.Error(message)
	}
	must(t, s.Close())

	// A failed start is otherwise put down to damaged files.
	_, err = stack.Open(t.Context(), stack.Need{Temporal: true}, nil)
	wantAdvice(t, err, want)
}
