package port

import (
	"errors"
	"net"
	"testing"
	"time"
)

func TestReleaseWaitsForCopiesOfTheSocket(t *testing.T) {
	listener, number, err := Reserve()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Claim(number); !errors.Is(err, ErrTaken) {
		t.Errorf("claiming a reserved port gave %v", err)
	}
	// What a child holds between fork and exec.
	inherited, err := listener.(*net.TCPListener).File()
	if err != nil {
		t.Fatal(err)
	}
	time.AfterFunc(50*time.Millisecond, func() { _ = inherited.Close() })
	if err := Release(listener); err != nil {
		t.Fatal(err)
	}
	if listener, err = net.Listen("tcp", Address(number)); err != nil {
		t.Fatal(err)
	}
	_ = listener.Close()
}
