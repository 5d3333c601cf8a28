package temporalserver

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"time"

	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/rpc/encryption"
)

func claimMapper(key string) authorization.ClaimMapper {
	if key == "" {
		return authorization.NewNoopClaimMapper()
	}
	return apiKey(key)
}

// apiKey gives every right to a caller of the frontend who presents it.
type apiKey string

func (k apiKey) GetClaims(info *authorization.AuthInfo) (*authorization.Claims, error) {
	if subtle.ConstantTimeCompare([]byte(info.AuthToken), []byte("Bearer "+k)) != 1 {
		return nil, errors.New("wrong API key")
	}
	return &authorization.Claims{Subject: "swget", System: authorization.RoleAdmin}, nil
}

// internalTLS closes the ports that Temporal's services use among themselves, where no API key is
// checked. Both ends must hold a private key that exists only in this process's memory.
type internalTLS struct{ config *tls.Config }

func newInternalTLS() (*internalTLS, error) {
	const name = "temporal.swget.invalid"
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	// Valid whatever the clock is set to.
	template := &x509.Certificate{DNSNames: []string{name}, NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		return nil, err
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		return nil, err
	}
	trusted := x509.NewCertPool()
	trusted.AddCert(certificate)
	return &internalTLS{&tls.Config{
		MinVersion:   tls.VersionTLS13,
		Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}},
		ServerName:   name,
		RootCAs:      trusted,
		ClientCAs:    trusted,
		ClientAuth:   tls.RequireAndVerifyClientCert,
	}}, nil
}

func (t *internalTLS) GetInternodeServerConfig() (*tls.Config, error) { return t.config.Clone(), nil }
func (t *internalTLS) GetInternodeClientConfig() (*tls.Config, error) { return t.config.Clone(), nil }

func (*internalTLS) GetFrontendServerConfig() (*tls.Config, error)            { return nil, nil }
func (*internalTLS) GetFrontendClientConfig() (*tls.Config, error)            { return nil, nil }
func (*internalTLS) GetRemoteClusterClientConfig(string) (*tls.Config, error) { return nil, nil }

func (*internalTLS) GetExpiringCerts(time.Duration) (expiring, expired encryption.CertExpirationMap, err error) {
	return nil, nil, nil
}
