package connect

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

func TestWhenTemporalUsesTLS(t *testing.T) {
	for _, c := range []struct {
		settings Settings
		host     string
		want     bool
	}{
		{Settings{}, "temporal.example", false},
		{Settings{TemporalAPIKey: "key"}, "temporal.example", true},
		{Settings{TemporalAPIKey: "key", TemporalTLS: "false"}, "temporal.example", false},
		{Settings{TemporalAPIKey: "key"}, "127.0.0.1", false},
		{Settings{TemporalAPIKey: "key"}, "localhost", false},
		{Settings{TemporalTLS: "1"}, "localhost", true},
		{Settings{TemporalTLSFiles: TLSFiles{CA: "ca.pem"}}, "localhost", true},
	} {
		if got := c.settings.temporalUsesTLS(c.host); got != c.want {
			t.Errorf("%v at %s: got %t", c.settings.Environ(), c.host, got)
		}
	}
}

// selfSigned returns a certificate for loopback, and the files that make it a client's and its authority too.
func selfSigned(t *testing.T) (tls.Certificate, TLSFiles) {
	t.Helper()
	web := httptest.NewTLSServer(nil)
	defer web.Close()
	certificate, dir := web.TLS.Certificates[0], t.TempDir()
	files := TLSFiles{CA: filepath.Join(dir, "cert.pem"), Cert: filepath.Join(dir, "cert.pem"), Key: filepath.Join(dir, "key.pem")}
	key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	if err := errors.Join(err,
		os.WriteFile(files.Cert, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}), 0o600),
		os.WriteFile(files.Key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	return certificate, files
}

func TestNATSWithMutualTLS(t *testing.T) {
	certificate, files := selfSigned(t)
	nats, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoLog: true, NoSigs: true, TLSTimeout: 30,
		TLSConfig: &tls.Config{Certificates: []tls.Certificate{certificate}, ClientAuth: tls.RequireAnyClientCert},
	})
	if err != nil {
		t.Fatal(err)
	}
	nats.Start()
	defer nats.WaitForShutdown()
	defer nats.Shutdown()
	if !nats.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	address := nats.Addr().String()

	conn, err := NATS(t.Context(), Settings{NATSURL: address, NATSTLSFiles: files}, nil)
	if err != nil {
		t.Fatal(err)
	}
	conn.Close()
	for lacking, files := range map[string]TLSFiles{"a client certificate": {CA: files.CA}, "any TLS setting": {}} {
		_, err := NATS(t.Context(), Settings{NATSURL: address, NATSTLSFiles: files}, nil)
		if err == nil || !strings.Contains(err.Error(), "SWGET_NATS_TLS*") {
			t.Errorf("without %s: got %v, want the TLS settings named", lacking, err)
		}
	}
}

func TestATemporalProxyThatWantsAClientCertificate(t *testing.T) {
	_, files := selfSigned(t)
	proxy := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "no certificate was sent", http.StatusBadRequest)
	}))
	proxy.EnableHTTP2 = true
	proxy.StartTLS()
	defer proxy.Close()
	_, err := Temporal(t.Context(), Settings{TemporalAddress: proxy.Listener.Addr().String(), TemporalTLSFiles: TLSFiles{CA: files.CA}}, nil)
	if err == nil || !strings.Contains(err.Error(), "no certificate was sent") || !strings.Contains(err.Error(), "SWGET_TEMPORAL_TLS*") {
		t.Errorf("got %v, want the proxy's words and the TLS settings", err)
	}
}
