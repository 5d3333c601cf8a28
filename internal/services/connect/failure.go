package connect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"syscall"
	"time"
)

// patience bounds a first connection to a server that neither answers nor refuses.
const patience = 8 * time.Second

// ErrDiskFull is among the errors of Settings.TemporalFault.
var ErrDiskFull = errors.New("the disk is full")

// unreachable words a failed first connection.
func unreachable(service, address, setting string, err error) error {
	return fmt.Errorf("cannot connect to %s at %s (%s): check that it is running and that %s is right",
		service, address, Cause(err), setting)
}

// suspects names the settings that a failed connection may be due to. Those of TLS are among them whenever it is in
// use: a server that wants a client certificate may just hang up.
func suspects(address, tlsPrefix string, usesTLS bool, cause string) string {
	// The clients say one of these when only the server uses TLS.
	if usesTLS || strings.Contains(cause, "tls:") || strings.Contains(cause, "handshake") || strings.Contains(cause, "preface") {
		return "each of " + address + " and " + tlsPrefix + "*"
	}
	return address
}

// Cause is the heart of err, on one line. The clients' own texts repeat it for each address tried,
// and quote what they took for a host name, which in a mistyped URL is part of the password.
func Cause(err error) string {
	var (
		errno   syscall.Errno
		lookup  *net.DNSError
		timeout net.Error
	)
	switch {
	case errors.As(err, &errno):
		return errno.Error()
	case errors.As(err, &lookup):
		return lookup.Err
	case errors.Is(err, context.DeadlineExceeded), errors.As(err, &timeout) && timeout.Timeout():
		return "no answer"
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return "the connection was closed"
	}
	return strings.Join(strings.Fields(err.Error()), " ")
}
