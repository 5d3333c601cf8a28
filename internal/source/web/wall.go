package web

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/nautilod/swget/internal/rdf/decode"
)

// causeWall is the cause of a challenge that is meant to keep programs out. None is tried again, or passed.
const causeWall = "bot wall"

const (
	anubisPath = "/.within.website/x/cmd/anubis/"
	// wallGlance is how much of a page is searched for that.
	wallGlance = 128 << 10
)

func wallFailure(maker string, status int) *Failure {
	return &Failure{Cause: causeWall, Status: status,
		Err: errors.New("bot wall: " + maker + " asks for a browser; the host's owner can let swget through")}
}

// wallOf returns the failure for a response whose headers show a wall, or nil.
func wallOf(res *http.Response) *Failure {
	if res.StatusCode < http.StatusBadRequest || !strings.EqualFold(res.Header.Get("Cf-Mitigated"), "challenge") {
		return nil
	}
	return wallFailure("Cloudflare", res.StatusCode)
}

// isWall reports whether a body that gave this content and error is a challenge. That may have triples, since
// Anubis can copy the Open Graph tags of the page behind it.
func (b *body) isWall(content decode.Content, err error) bool {
	if content.Syntax != decode.HTML && !errors.Is(err, decode.ErrNotRDF) {
		return false
	}
	text, err := decode.Text(b.reader(), b.source)
	if err != nil {
		return false
	}
	defer text.Close()
	head, _ := io.ReadAll(io.LimitReader(text, wallGlance))
	return bytes.Contains(head, []byte(anubisPath))
}

// IsLinkOutOfReach reports whether a warning says that a page lacks the triples of the document that it links to,
// although that may still exist.
func IsLinkOutOfReach(warning string) bool {
	_, cause, unread := strings.Cut(warning, ": "+notRead)
	return unread && !strings.HasPrefix(cause, "HTTP 404") && !strings.HasPrefix(cause, "HTTP 410") && !strings.Contains(cause, "disallows")
}

// notRead begins the warning about a linked document that failed.
const notRead = "not read: "
