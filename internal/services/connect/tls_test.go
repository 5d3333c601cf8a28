package connect

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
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

func TestTLSFilesCompleteAMutualHandshake(t *testing.T) {
	server := httptest.NewUnstartedServer(nil)
	server.TLS = &tls.Config{ClientAuth: tls.RequireAnyClientCert, MaxVersion: tls.VersionTLS12} // 1.2 refuses within the handshake
	server.StartTLS()
	defer server.Close()

	dir := t.TempDir()
	files := TLSFiles{CA: filepath.Join(dir, "cert.pem"), Cert: filepath.Join(dir, "cert.pem"), Key: filepath.Join(dir, "key.pem")}
	key, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	if err := errors.Join(err,
		os.WriteFile(files.Cert, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600),
		os.WriteFile(files.Key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	config, err := files.load("SWGET_TEST_TLS")
	if err != nil {
		t.Fatal(err)
	}
	conn, err := tls.Dial("tcp", server.Listener.Addr().String(), config)
	if err != nil {
		t.Fatal(err)
	}
	_ = conn.Close()
}
