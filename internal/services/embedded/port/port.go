// Package port finds loopback ports for servers that must be told theirs in advance.
package port

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
	"time"
)

// Host is the only address on which the embedded servers listen.
const Host = "127.0.0.1"

// Ports are drawn from below the range that systems hand to outgoing connections, any of which
// could otherwise take a saved port between two commands.
const lowest, highest = 15000, 29999

// ErrTaken says that another program listens on the port that was asked for.
var ErrTaken = errors.New("the port is taken")

// Address returns host:port.
func Address(port int) string { return net.JoinHostPort(Host, strconv.Itoa(port)) }

// Claim returns wanted if it is free, or any free port if wanted is 0.
func Claim(wanted int) (int, error) {
	if wanted == 0 {
		listener, port, err := Reserve()
		if err != nil {
			return 0, err
		}
		return port, Release(listener)
	}
	// A process that was just killed lets go of its locks and its ports in no fixed order.
	for range 10 {
		if listener, err := net.Listen("tcp", Address(wanted)); err == nil {
			return wanted, Release(listener)
		}
		time.Sleep(20 * time.Millisecond)
	}
	return 0, fmt.Errorf("cannot listen on %s: %w", Address(wanted), ErrTaken)
}

// Reserve holds a free port until the listener is given to Release.
func Reserve() (listener net.Listener, port int, err error) {
	for range 100 {
		port = lowest + rand.IntN(highest-lowest+1)
		if listener, err = net.Listen("tcp", Address(port)); err == nil {
			return listener, port, nil
		}
	}
	return nil, 0, fmt.Errorf("no free port on %s: %w", Host, err)
}

// Release returns when the listener's port can be bound again. Closing is not enough: a child that
// another goroutine is starting holds a copy of every descriptor until it has loaded its program.
func Release(listener net.Listener) error {
	if err := listener.Close(); err != nil {
		return err
	}
	for deadline := time.Now().Add(5 * time.Second); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		conn, err := net.DialTimeout("tcp", listener.Addr().String(), time.Second)
		if err != nil {
			return nil
		}
		_ = conn.Close()
	}
	return fmt.Errorf("cannot listen on %s: %w", listener.Addr(), ErrTaken)
}
