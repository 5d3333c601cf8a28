package connect

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
)

// TLSFiles are paths of PEM files: the authorities to trust in place of the system's, and a client
// certificate with its key.
type TLSFiles struct{ CA, Cert, Key string }

func (f TLSFiles) named() bool { return f != TLSFiles{} }

// load reads the files; prefix is the common start of their variables' names.
func (f TLSFiles) load(prefix string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if f.CA != "" {
		pem, err := os.ReadFile(f.CA)
		if err != nil {
			return nil, fmt.Errorf("%w: check %s_CA", err, prefix)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate: check %s_CA", f.CA, prefix)
		}
	}
	if (f.Cert == "") != (f.Key == "") {
		return nil, fmt.Errorf("a client certificate needs its key: set both %[1]s_CERT and %[1]s_KEY", prefix)
	}
	if f.Cert != "" {
		pair, err := tls.LoadX509KeyPair(f.Cert, f.Key)
		if err != nil {
			return nil, fmt.Errorf("%w: check %[2]s_CERT and %[2]s_KEY", err, prefix)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
