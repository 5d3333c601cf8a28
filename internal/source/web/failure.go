package web

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/jsonld"
)

// The causes that more than one place gives or tests.
const (
	causeBadURL      = "bad URL"
	causeBadRedirect = "bad redirect"
	causeLoop        = "redirect loop"
	causeTimeout     = "timeout"
	causeBrokenOff   = "broken off"
	causeProxy       = "proxy"
)

// CauseNotRDF is the cause for a document that is something else, such as a picture.
const CauseNotRDF = "not RDF"

// CausePrivate is the cause of a skip by the address guard.
const CausePrivate = "private address"

// Failure is why a URL gave nothing.
type Failure struct {
	// Cause is short and the same for failures of one kind; Err has the detail.
	Cause string
	Err   error
	// Status is the HTTP status, or 0 if there was no response.
	Status int
	// Skipped is set when a rule forbade the request: robots.txt, the address guard or --domains.
	Skipped bool
	// Temporary is set when a later try may succeed, and RetryAfter when the server said how much later.
	Temporary  bool
	RetryAfter time.Duration

	// unreachable is set when no connection could be made, and proxyDown if that was to the proxy.
	unreachable, proxyDown bool
	// hostWide is set when any URL would have failed, and answered when the host has responded before.
	hostWide, answered bool
}

// tries caps the tries of a URL that fails so, or is 0. Timeouts are dear: silence gets one more chance, and a
// body that is too slow gets none.
func (f *Failure) tries() int {
	switch {
	case !f.Temporary || f.Cause == causeTimeout && f.Status != 0:
		return 1
	case f.Cause == causeTimeout:
		return 2
	}
	return 0
}

func (f *Failure) Error() string { return f.Err.Error() }

func (f *Failure) Unwrap() error { return f.Err }

// because returns a copy of f whose detail begins with what it hindered.
func (f Failure) because(what string) *Failure {
	f.Err = fmt.Errorf("%s: %w", what, f.Err)
	return &f
}

// failureOf returns nil for an error that is no verdict on the URL: the caller's context ended, or Traffic refused.
func failureOf(err error) *Failure {
	f, _ := errors.AsType[*Failure](err)
	return f
}

func statusFailure(status int) *Failure {
	cause := "HTTP " + strconv.Itoa(status)
	f := &Failure{Cause: cause, Status: status, Err: errors.New(strings.TrimSpace(cause + " " + http.StatusText(status)))}
	switch status {
	case http.StatusRequestTimeout, http.StatusTooEarly, http.StatusTooManyRequests, http.StatusInternalServerError,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		f.Temporary = true
	default:
		// Cloudflare's codes for an origin that is down.
		f.Temporary = status >= 520 && status <= 530
	}
	return f
}

func timeoutFailure(limit time.Duration) *Failure {
	return &Failure{Cause: causeTimeout, Temporary: true, Err: fmt.Errorf("timed out after %v (--timeout-der)", limit)}
}

// networkFailure explains a request that got no response.
func networkFailure(err error) *Failure {
	if f := failureOf(err); f != nil {
		return f
	}
	f := &Failure{Cause: "connection", Err: err, Temporary: true}
	op, _ := errors.AsType[*net.OpError](err)
	dns, _ := errors.AsType[*net.DNSError](err)
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case op != nil && (op.Op == "proxyconnect" || strings.HasPrefix(op.Op, "socks")):
		f.Cause, f.unreachable, f.proxyDown = causeProxy, true, op.Op == "proxyconnect"
	case dns != nil:
		f.Cause, f.unreachable, f.Temporary = "DNS", true, !dns.IsNotFound
	case badCertificate || notTLS || op != nil && op.Op == "remote error":
		f.Cause, f.unreachable, f.Temporary = "TLS", true, false
		if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
			f.Err = fmt.Errorf("%w; to trust its issuer, name a file of CA certificates in SSL_CERT_FILE", err)
		} else if badCertificate {
			f.Err = fmt.Errorf("%w; swget trusts valid certificates from the system's CAs, or from those in SSL_CERT_FILE", err)
		}
	case errors.Is(err, syscall.ECONNREFUSED):
		f.Cause, f.unreachable = "connection refused", true
	case errors.Is(err, syscall.ECONNRESET) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		f.Cause, f.Err = "connection reset", fmt.Errorf("the server closed the connection without an answer: %w", err)
	case op != nil && op.Op == "dial":
		f.unreachable = true
	}
	return f
}

func brokenOff(err error) *Failure {
	return &Failure{Cause: causeBrokenOff, Temporary: true, Err: fmt.Errorf("the body broke off: %w", err)}
}

// contentFailure explains bytes that arrived and could not be read.
func contentFailure(err error) *Failure {
	f := &Failure{Cause: "unreadable", Err: err}
	limit, _ := errors.AsType[*rdf.LimitError](err)
	_, badSyntax := errors.AsType[*rdf.SyntaxError](err)
	_, noContext := errors.AsType[*jsonld.ContextError](err)
	switch known := failureOf(err); {
	case noContext:
		// Its own failure, which has had its retries, is not that of the document.
		f.Cause = "JSON-LD context"
	case known != nil:
		return known
	case limit != nil && limit.Limit == decode.SizeLimit:
		f.Cause = "too large"
	case limit != nil:
		f.Cause = "limit"
	case errors.Is(err, decode.ErrNotRDF):
		f.Cause = CauseNotRDF
	case errors.Is(err, decode.ErrIncomplete):
		f.Cause, f.Temporary = causeBrokenOff, true
	case errors.Is(err, decode.ErrCompression):
		f.Cause = "bad compression"
	case errors.Is(err, decode.ErrPanic):
		f.Cause = "parser fault"
	case badSyntax:
		f.Cause = "bad syntax"
	}
	return f
}
