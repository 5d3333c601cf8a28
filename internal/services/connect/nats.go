package connect

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// renewalTime is how soon a refused subscription is asked for again.
const renewalTime = 5 * time.Second

// NATS opens a connection. A nil logger discards.
func NATS(ctx context.Context, s Settings, logger *slog.Logger) (*nats.Conn, error) {
	hosts, err := natsHosts(s.NATSURL)
	if err != nil {
		return nil, err
	}
	options, err := natsOptions(s, orDiscard(logger))
	if err != nil {
		return nil, err
	}

	// The client takes no context, so it connects aside and is closed if nobody waits any more.
	var conn *nats.Conn
	done := make(chan error)
	go func() {
		var err error
		conn, err = nats.Connect(s.NATSURL, options...)
		select {
		case done <- err:
		case <-ctx.Done():
			conn.Close()
		}
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err = <-done:
	}
	switch {
	case err == nil:
		return conn, nil
	case errors.Is(err, nats.ErrAuthorization):
		return nil, fmt.Errorf("access was denied by NATS at %s: check the credentials in SWGET_NATS_URL or SWGET_NATS_CREDS", hosts)
	default:
		usesTLS := s.NATSTLSFiles.named() || strings.Contains(s.NATSURL, "tls://")
		return nil, unreachable("NATS", hosts, suspects("SWGET_NATS_URL", "SWGET_NATS_TLS", usesTLS, err.Error()), err)
	}
}

// natsHosts checks a comma-separated list of URLs, and returns it without credentials.
func natsHosts(urls string) (string, error) {
	var hosts []string
	for text := range strings.SplitSeq(urls, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Host == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errors.New("SWGET_NATS_URL is malformed: write it as nats://[TOKEN@]HOST:PORT, with special characters percent-encoded")
		}
		hosts = append(hosts, u.Host)
	}
	return strings.Join(hosts, ", "), nil
}

func natsOptions(s Settings, logger *slog.Logger) ([]nats.Option, error) {
	refusals := &notices{notify: s.Notify}
	var renewing atomic.Bool
	options := []nats.Option{
		nats.Name("swget"),
		nats.Timeout(patience),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(200 * time.Millisecond),
		nats.ReconnectJitter(100*time.Millisecond, 300*time.Millisecond),
		nats.PingInterval(10 * time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { logger.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { logger.Info("connected to NATS again") }),
		nats.ErrorHandler(func(conn *nats.Conn, _ *nats.Subscription, err error) {
			// The server forgets a subscription that it refuses, even one that it once allowed. Only a new
			// connection asks for them all again.
			if strings.Contains(err.Error(), `Violation for Subscription to "swget.`) && renewing.CompareAndSwap(false, true) {
				time.AfterFunc(renewalTime, func() {
					renewing.Store(false)
					_ = conn.ForceReconnect() // It fails only if the connection is closed.
				})
			}
			if errors.Is(err, nats.ErrPermissionViolation) && s.Notify != nil {
				refusals.tell(fmt.Sprintf("NATS refuses a subject (%v): check the permissions of the user in SWGET_NATS_URL", err))
			} else {
				logger.Warn("NATS reported an error", "error", err)
			}
		}),
	}
	if s.NATSCredentials != "" {
		if _, err := os.Stat(s.NATSCredentials); err != nil {
			return nil, fmt.Errorf("%w: check SWGET_NATS_CREDS", err)
		}
		options = append(options, nats.UserCredentials(s.NATSCredentials))
	}
	if s.NATSTLSFiles.named() {
		config, err := s.NATSTLSFiles.load("SWGET_NATS_TLS")
		if err != nil {
			return nil, err
		}
		options = append(options, nats.Secure(config))
	}
	return options, nil
}
