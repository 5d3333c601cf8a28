package action

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// maxAnswer is how much of a response is read, to quote a refusal and to keep the connection.
const maxAnswer = 32 << 10

// webhook is an HTTP method with which a firing is sent.
type webhook string

func (method webhook) action() Action { return Action{Check: checkWebhook, Perform: method.perform} }

// webhookURL finds the argument that says where to send: url=, else the only constant, else the first variable.
func webhookURL(spec nautilod.Action) (nautilod.Arg, error) {
	candidates := constants(spec)
	if arg, ok := named(spec, "url"); ok {
		candidates = append(candidates, arg)
	}
	switch {
	case len(candidates) == 1:
		return candidates[0], nil
	case len(candidates) > 1:
		return nautilod.Arg{}, fmt.Errorf("%s takes one URL; its other arguments are variables", spec.Name)
	case len(spec.Args) == 0:
		return nautilod.Arg{}, fmt.Errorf(`%s needs a URL, as in %[1]s("https://example.org/hook")`, spec.Name)
	}
	return spec.Args[0], nil
}

func checkWebhook(spec nautilod.Action, _ route.Route) error {
	if err := checkNames(spec, "url"); err != nil {
		return err
	}
	target, err := webhookURL(spec)
	if err == nil && target.Kind != nautilod.ArgVariable {
		if _, err := parseURL(target.Value); err != nil {
			return fmt.Errorf("%s needs an http or https URL, such as https://example.org/hook", spec.Name)
		}
	}
	return err
}

func parseURL(text string) (*url.URL, error) {
	u, err := url.Parse(text)
	if err != nil || web.HostOf(text) == "" {
		return nil, notURL(text)
	}
	return u, nil
}

func notURL(text string) error { return Permanent(fmt.Errorf("%q is not an http or https URL", text)) }

// shown leaves out the parts of a URL where credentials go.
func shown(u *url.URL) string { return u.Scheme + "://" + u.Host + u.EscapedPath() }

func (method webhook) perform(ctx context.Context, call Call) (string, error) {
	target, err := webhookURL(call.Spec)
	if err != nil {
		return "", Permanent(err)
	}
	body, err := bodyOf(call)
	if err != nil {
		return "", Permanent(err)
	}
	return each(ctx, call.values(target), func(text string) (string, error) {
		u, err := parseURL(text)
		if err != nil {
			return "", err
		}
		status, err := method.deliver(ctx, call, u, target.Kind != nautilod.ArgVariable, body)
		if err != nil {
			return "", fmt.Errorf("%s: %w", shown(u), err)
		}
		return shown(u) + ": " + status, nil
	})
}

type payload struct {
	mediaType string
	content   []byte
}

// bodyOf writes a firing as Turtle if its rows are triples, and as JSON otherwise.
func bodyOf(call Call) (payload, error) {
	if !call.Constructed() {
		content, err := json.Marshal(call.Firing)
		return payload{"application/json", content}, err
	}
	var content bytes.Buffer
	err := call.WriteTriples(turtle.NewWriter(&content, turtle.Turtle, call.Plan.Automaton.Prefixes()))
	return payload{"text/turtle", content.Bytes()}, err
}

// deliver sends the body, again after each redirect that keeps the method. Trust in a typed URL
// extends to its own host and port only.
func (method webhook) deliver(ctx context.Context, call Call, first *url.URL, typed bool, body payload) (status string, err error) {
	limit := call.Plan.Route.Network.TimeoutDer
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	u := first
	for range web.MaxRedirects + 1 {
		request, err := http.NewRequestWithContext(ctx, string(method), u.String(), bytes.NewReader(body.content))
		if err != nil {
			return "", Permanent(networkCause(err))
		}
		request.Header.Set("Content-Type", body.mediaType)
		request.Header.Set("Idempotency-Key", call.Key)
		// Because of that header, net/http would resend a rewindable body itself, unseen by the audit.
		request.GetBody = nil
		response, err := call.Web.HTTP(typed && u.Host == first.Host).Do(request)
		if err != nil {
			return "", unanswered(ctx, err, limit)
		}
		// The status is the verdict, whatever becomes of the body.
		answer, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
		_ = response.Body.Close()
		next, err := response.Location()
		if code := response.StatusCode; err != nil || code != http.StatusTemporaryRedirect && code != http.StatusPermanentRedirect {
			return judge(response, answer)
		}
		if u, err = parseURL(next.String()); err != nil {
			return "", fmt.Errorf("redirect: %w", err)
		}
	}
	return "", Permanent(fmt.Errorf("more than %d redirects", web.MaxRedirects))
}

// unanswered explains an exchange that a server gave no verdict on.
func unanswered(ctx context.Context, err error, limit time.Duration) error {
	if failure, ok := errors.AsType[*web.Failure](err); ok {
		return fromFailure(failure)
	}
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case badCertificate || notTLS || errors.Is(err, http.ErrSchemeMismatch):
		return Permanent(networkCause(err))
	case errors.Is(context.Cause(ctx), context.DeadlineExceeded):
		return fmt.Errorf("no answer within %v (--timeout-der)", limit)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the server closed the connection without an answer")
	}
	return networkCause(err)
}

func fromFailure(f *web.Failure) error {
	return &Error{Err: f, Permanent: !f.Temporary, RetryAfter: f.RetryAfter}
}

// judge returns the status of a success, and any other as an error that says whether to try again.
func judge(response *http.Response, answer []byte) (string, error) {
	code := response.StatusCode
	status := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", code, http.StatusText(code)))
	if code/100 == 2 {
		return status, nil
	}
	if next, err := response.Location(); err == nil && code/100 == 3 {
		return "", Permanent(fmt.Errorf("%s to %s; only 307 and 308 are followed, as they keep the body", status, shown(next)))
	}
	// An error page says no more than its status.
	if quote := strings.TrimSpace(string(answer)); quote != "" && !strings.Contains(response.Header.Get("Content-Type"), "html") {
		status += ": " + quote
	}
	// Under an idempotency key, a conflict is how a receiver says that it is still at an earlier attempt.
	temporary := code >= 500 || slices.Contains([]int{
		http.StatusRequestTimeout, http.StatusConflict, http.StatusTooEarly, http.StatusTooManyRequests}, code)
	return "", &Error{Err: errors.New(status), Permanent: !temporary, RetryAfter: retryAfter(response.Header)}
}

// retryAfter reads seconds or a date, the latter by the server's own clock if it shows it.
func retryAfter(h http.Header) time.Duration {
	text := h.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	then, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	if now, err := http.ParseTime(h.Get("Date")); err == nil {
		return then.Sub(now)
	}
	return time.Until(then)
}
