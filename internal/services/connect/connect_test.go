package connect_test

import (
	"context"
	"errors"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/services/embedded/natsserver"
	"github.com/nautilod/swget/internal/test/stacktest"
)

func TestEnvironmentRoundTrip(t *testing.T) {
	for _, line := range os.Environ() {
		if name, _, _ := strings.Cut(line, "="); strings.HasPrefix(name, "SWGET_") {
			t.Setenv(name, "")
		}
	}
	lines := []string{"SWGET_DATABASE_URL=postgres://db/x", "SWGET_TEMPORAL_TLS=true", "SWGET_NATS_TLS_KEY=key.pem"}
	for _, line := range lines {
		name, value, _ := strings.Cut(line, "=")
		t.Setenv(name, value)
	}
	t.Setenv("XDG_DATA_HOME", "/data")
	s, err := connect.FromEnv()
	if err != nil || !slices.Equal(s.Environ(), lines) || s.Home != "/data/swget" || s.NATSTLSFiles.Key != "key.pem" {
		t.Errorf("got %+v, %v", s, err)
	}

	t.Setenv("SWGET_HOME", "relative")
	if s, _ := connect.FromEnv(); !filepath.IsAbs(s.Home) || filepath.Base(s.Home) != "relative" {
		t.Errorf("the home is %q", s.Home)
	}
	t.Setenv("SWGET_TEMPORAL_TLS", "perhaps")
	if _, err := connect.FromEnv(); err == nil {
		t.Error("a bad boolean was accepted")
	}
}

// try connects to the one service that s names.
func try(ctx context.Context, s connect.Settings) (err error) {
	switch {
	case s.DatabaseURL != "":
		_, err = connect.Postgres(ctx, s, nil)
	case s.NATSURL != "":
		_, err = connect.NATS(ctx, s, nil)
	default:
		_, err = connect.Temporal(ctx, s, nil)
	}
	return err
}

func wantLine(t *testing.T, s connect.Settings, want string) {
	t.Helper()
	err := try(t.Context(), s)
	if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "SWGET_") ||
		strings.Contains(err.Error(), "\n") || strings.Contains(err.Error(), "secret") {
		t.Errorf("want one line with %q and a setting, but no secret; got %v", want, err)
	}
	t.Log(err)
}

func TestFailuresAreOneLineWithoutSecrets(t *testing.T) {
	server := httptest.NewServer(nil)
	server.Close()
	closed := server.Listener.Addr().String()
	notPEM := filepath.Join(t.TempDir(), "ca")
	stacktest.Require(t, os.WriteFile(notPEM, []byte("text"), 0o600))

	wantLine(t, connect.Settings{DatabaseURL: "postgres://me:secret@" + closed + "/db"}, closed+" (connection refused)")
	wantLine(t, connect.Settings{DatabaseURL: "postgres://me:secret/x@" + closed + "/db"}, "malformed")
	wantLine(t, connect.Settings{DatabaseURL: "me:secret@" + closed}, "malformed")
	wantLine(t, connect.Settings{DatabaseURL: "postgres://me:secret@" + closed + "/db?sslmode=verify-full&sslrootcert=" + notPEM + ".absent"}, "no such file")

	wantLine(t, connect.Settings{NATSURL: "nats://secret@" + closed}, "NATS at "+closed)
	wantLine(t, connect.Settings{NATSURL: "nats://me:secret/x@" + closed}, "malformed")
	wantLine(t, connect.Settings{NATSURL: closed, NATSCredentials: notPEM + ".absent"}, "SWGET_NATS_CREDS")
	wantLine(t, connect.Settings{NATSURL: closed, NATSTLSFiles: connect.TLSFiles{Cert: notPEM}}, "SWGET_NATS_TLS_KEY")

	wantLine(t, connect.Settings{TemporalAddress: closed, TemporalAPIKey: "secret"}, closed+" (connection refused)")
	wantLine(t, connect.Settings{TemporalAddress: "http://me:secret@" + closed}, "HOST:PORT")
	wantLine(t, connect.Settings{TemporalAddress: closed, TemporalTLSFiles: connect.TLSFiles{CA: notPEM}}, "no PEM certificate")
}

func TestWrongCredentials(t *testing.T) {
	wantLine(t, connect.Settings{NATSURL: strings.Replace(stacktest.NATS(t), "@", "secret@", 1)}, "access was denied")
	wantLine(t, connect.Settings{DatabaseURL: strings.Replace(stacktest.Postgres(t), "@", "secret@", 1)}, "password authentication failed")
}

func TestCancellingEndsTheWaitForASilentServer(t *testing.T) {
	silent := httptest.NewUnstartedServer(nil)
	defer silent.Close()
	address := silent.Listener.Addr().String()
	for _, s := range []connect.Settings{{DatabaseURL: "postgres://" + address}, {NATSURL: address}, {TemporalAddress: address}} {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(50*time.Millisecond, cancel)
		if err := try(ctx, s); !errors.Is(err, context.Canceled) {
			t.Errorf("%v: got %v", s.Environ(), err)
		}
	}
}

func TestNATSSubscriptionsOutlastARestart(t *testing.T) {
	config := natsserver.Config{Token: "token"}
	server, err := natsserver.Start(t.Context(), config)
	stacktest.Require(t, err)
	conn, err := connect.NATS(t.Context(), connect.Settings{NATSURL: server.URL}, nil)
	stacktest.Require(t, err)
	defer conn.Close()
	subscription, err := conn.SubscribeSync("subject")
	stacktest.Require(t, err)

	server.Stop()
	for conn.IsConnected() {
		time.Sleep(time.Millisecond)
	}
	config.Port = server.Port
	server, err = natsserver.Start(t.Context(), config)
	stacktest.Require(t, err)
	defer server.Stop()
	stacktest.Require(t, conn.Publish("subject", nil))
	_, err = subscription.NextMsg(time.Minute)
	stacktest.Require(t, err)
}
