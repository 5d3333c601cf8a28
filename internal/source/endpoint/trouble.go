package endpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"net/http"
	"regexp"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

const (
	causeCut         = "answer cut"
	causeTimeout     = "query timeout"
	causeTooLarge    = "too large"
	causeNoEndpoint  = "not an endpoint"
	causeUnreadable  = "unreadable answer"
	maxMessage       = 300
	messageSearchLen = 64 << 10
)

// trouble is why a query got no whole answer.
type trouble struct {
	source.Fault
	kind troubleKind
}

type troubleKind uint8

const (
	// heavy is a query that asked for too much at once.
	heavy troubleKind = iota
	// unsure may be a heavy query, or a server that is unwell.
	unsure
	// refused would be refused again.
	refused
)

func troubleOf(err error) *trouble {
	t, _ := errors.AsType[*trouble](err)
	return t
}

func newTrouble(kind troubleKind, status int, cause, detail string) *trouble {
	return &trouble{source.Fault{Cause: cause, Detail: detail, Status: status, Answered: true}, kind}
}

var (
	// timeoutSign is how servers say that they gave a query up.
	timeoutSign = regexp.MustCompile(`(?i)timed out|TimeoutException|query.{0,20}(timeout|cancelled|took too long)|execution time`)
	// afterword begins what QLever, Fuseki and Blazegraph add to an answer that they break off.
	afterword = regexp.MustCompile(`!!!!>>#|##\s+Query cancelled|SPARQL-QUERY: queryStr=`)
	exception = regexp.MustCompile(`(?m)^(?:Caused by: )?((?:[\w$]+\.)+\w*(?:Exception|Error)\b.*)`)
	markup    = regexp.MustCompile(`(?is)<(?:head|script|style)\b.*?</(?:head|script|style)>|<[^>]*>`)
)

// judge returns the results in a reply, and the trouble if they are not proved whole. failure is what
// kept the reply from arriving, if anything. A server's signs only name the cause: their absence proves nothing.
func judge(reply web.Reply, failure *web.Failure) (results, *trouble) {
	status, none := reply.Status, results{count: -1}
	if status != 0 && status != http.StatusOK {
		return none, statusTrouble(reply, failure)
	}
	r, err := parseResults(reply.Body)
	if err != nil || failure != nil {
		return none, bodyTrouble(reply, failure)
	}
	anytime := reply.Header.Get("X-SQL-State") == "S1TAT"
	if r.ended && r.count == len(r.rows) && !anytime {
		return r, nil
	}
	detail := fmt.Sprintf("the answer was cut after %d rows", len(r.rows))
	if r.count > len(r.rows) {
		detail = fmt.Sprintf("the answer was cut after %d of %d rows", len(r.rows), r.count)
	}
	switch limit := reply.Header.Get("X-SPARQL-MaxRows"); {
	case anytime:
		// Its count may be as partial as its rows.
		return none, newTrouble(heavy, status, causeTimeout, said(detail, reply.Header.Get("X-SQL-Message")))
	case limit != "":
		detail = said(detail, "X-SPARQL-MaxRows: "+limit)
	}
	return r, newTrouble(heavy, status, causeCut, detail)
}

func statusTrouble(reply web.Reply, failure *web.Failure) *trouble {
	cause := "HTTP " + strconv.Itoa(reply.Status)
	t := newTrouble(refused, reply.Status, cause, said(strings.TrimSpace(cause+" "+http.StatusText(reply.Status)), messageIn(reply)))
	if failure != nil && failure.Temporary {
		t.kind, t.RetryAfter = unsure, failure.RetryAfter
	}
	if t.RetryAfter == 0 && timedOut(reply) {
		t.kind, t.Cause = heavy, causeTimeout
	}
	return t
}

// timedOut reports whether a refusal says that the query took too long. A gateway says the same of a server that is down.
func timedOut(reply web.Reply) bool {
	return reply.Status != http.StatusGatewayTimeout && reply.Status != http.StatusBadGateway && timeoutSign.MatchString(messageIn(reply))
}

func bodyTrouble(reply web.Reply, failure *web.Failure) *trouble {
	if at := afterword.FindStringIndex(reply.Body); at != nil {
		reply.Body = reply.Body[at[0]:]
		t := newTrouble(heavy, reply.Status, causeCut, said("the answer broke off", messageIn(reply)))
		if timeoutSign.MatchString(t.Detail) {
			t.Cause = causeTimeout
		}
		return t
	}
	if failure == nil {
		return newTrouble(unsure, reply.Status, causeUnreadable, "the answer is not whole SPARQL results, in JSON or XML")
	}
	if fault := web.FaultOf(failure); fault != nil {
		return &trouble{*fault, unsure}
	}
	t := newTrouble(refused, reply.Status, failure.Cause, decode.Printable(failure.Error()))
	if _, tooLarge := errors.AsType[*rdf.LimitError](failure); tooLarge {
		t.kind = heavy
	}
	return t
}

// messageIn finds the server's own words in a body, which may be JSON, a page or a stack trace.
func messageIn(reply web.Reply) string {
	text := reply.Body
	var object struct{ Exception, Message, Error string }
	if json.Unmarshal([]byte(text), &object) == nil && object.Exception+object.Message+object.Error != "" {
		return object.Error + " " + object.Message + " " + object.Exception
	}
	// Blazegraph repeats the query first.
	if found := exception.FindStringSubmatch(text); found != nil {
		return found[1]
	}
	// Virtuoso repeats it last.
	text, _, _ = strings.Cut(text[:min(len(text), messageSearchLen)], "\nSPARQL query:")
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		text = html.UnescapeString(markup.ReplaceAllString(text, " "))
	}
	return text
}

// said adds a server's message to a detail, on one short line.
func said(detail, message string) string {
	words := []rune(strings.Join(strings.Fields(message[:min(len(message), messageSearchLen)]), " "))
	if len(words) == 0 {
		return detail
	}
	if len(words) > maxMessage {
		words = append(words[:maxMessage], '…')
	}
	return detail + "; the server says: " + decode.Printable(string(words))
}
