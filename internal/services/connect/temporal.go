package connect

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Temporal opens a client and proves that it may use the namespace. A nil logger discards.
func Temporal(ctx context.Context, s Settings, logger *slog.Logger) (client.Client, error) {
	options, err := temporalOptions(s)
	if err != nil {
		return nil, err
	}
	options.Logger = log.NewStructuredLogger(orDiscard(logger))
	var link temporalLink
	options.ConnectionOptions.DialOptions = []grpc.DialOption{
		grpc.WithChainUnaryInterceptor(link.intercept),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.5, Jitter: 0.2, MaxDelay: 500 * time.Millisecond},
			MinConnectTimeout: patience,
		}),
	}

	c, err := dialTemporal(ctx, options)
	if err == nil {
		link.established.Store(true)
		return c, nil
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, temporalFailure(options, err)
}

func temporalOptions(s Settings) (client.Options, error) {
	options := client.Options{HostPort: s.TemporalAddress, Namespace: s.Namespace()}
	host, port, err := net.SplitHostPort(s.TemporalAddress)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || strings.Contains(host, "@") {
		return options, errors.New("SWGET_TEMPORAL_ADDRESS is not HOST:PORT: write it like localhost:7233")
	}
	if s.TemporalAPIKey != "" {
		options.Credentials = client.NewAPIKeyStaticCredentials(s.TemporalAPIKey)
	}
	options.ConnectionOptions.GetSystemInfoTimeout = patience
	if !s.temporalUsesTLS(host) {
		// Left to itself, the SDK turns TLS on whenever it has an API key.
		options.ConnectionOptions.TLSDisabled = true
		return options, nil
	}
	options.ConnectionOptions.TLS, err = s.TemporalTLSFiles.load("SWGET_TEMPORAL_TLS")
	return options, err
}

func (s Settings) temporalUsesTLS(host string) bool {
	if on, err := strconv.ParseBool(s.TemporalTLS); err == nil {
		return on
	}
	local := host == "localhost" || net.ParseIP(host).IsLoopback()
	return s.TemporalTLSFiles.named() || s.TemporalAPIKey != "" && !local
}

func dialTemporal(ctx context.Context, options client.Options) (client.Client, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	c, err := client.DialContext(ctx, options)
	if err != nil {
		return nil, err
	}
	// Dialling alone checks neither the namespace nor the key.
	_, err = c.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: options.Namespace})
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func temporalFailure(options client.Options, err error) error {
	if _, ok := errors.AsType[*serviceerror.NamespaceNotFound](err); ok {
		return fmt.Errorf("there is no namespace %q in Temporal at %s: create it, or set SWGET_TEMPORAL_NAMESPACE", options.Namespace, options.HostPort)
	}
	if _, ok := errors.AsType[*serviceerror.PermissionDenied](err); ok || status.Code(err) == codes.Unauthenticated {
		return fmt.Errorf("access to namespace %q was denied by Temporal at %s: check SWGET_TEMPORAL_API_KEY or the client certificate", options.Namespace, options.HostPort)
	}
	// gRPC hands over the cause only as text, inside layers of its own.
	text := err.Error()
	for _, layer := range []string{"failed reaching server: ", "desc = ", "transport: ", "connect: "} {
		if i := strings.LastIndex(text, layer); i >= 0 {
			text = text[i+len(layer):]
		}
	}
	setting := suspects("SWGET_TEMPORAL_ADDRESS", "SWGET_TEMPORAL_TLS", options.ConnectionOptions.TLS != nil, text)
	return unreachable("Temporal", options.HostPort, setting, errors.New(strings.TrimSuffix(text, `"`)))
}

// temporalLink decides what a call does while the server is away.
type temporalLink struct{ established atomic.Bool }

func (l *temporalLink) intercept(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if l.established.Load() {
		// A call that waits goes on the moment the server is back. One that fails sends the SDK's
		// pollers into a back-off of up to ten seconds.
		return invoke(ctx, method, request, reply, conn, append(options, grpc.WaitForReady(true))...)
	}
	err := invoke(ctx, method, request, reply, conn, options...)
	if s := status.Convert(err); s.Code() == codes.Unavailable {
		// A code that the SDK does not retry, so that a wrong address is reported at once.
		return status.Error(codes.FailedPrecondition, s.Message())
	}
	return err
}

func orDiscard(logger *slog.Logger) *slog.Logger {
	if logger == nil {
		return slog.New(slog.DiscardHandler)
	}
	return logger
}
