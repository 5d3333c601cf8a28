package action

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// each performs an effect for every URL of a firing, so that a bad one does not keep the others from
// theirs. The whole is worth another attempt if any part is.
func each(ctx context.Context, urls []string, effect func(url string) (detail string, err error)) (string, error) {
	if len(urls) == 0 {
		return "", Permanent(errors.New("no row has a value for the URL"))
	}
	if len(urls) == 1 {
		return effect(urls[0])
	}
	var done, failed []string
	whole := &Error{Permanent: true}
	for _, url := range urls {
		if ctx.Err() != nil {
			return "", fmt.Errorf("stopped after %d of %d URLs: %w", len(done)+len(failed), len(urls), ctx.Err())
		}
		detail, err := effect(url)
		if err == nil {
			done = append(done, detail)
			continue
		}
		failed = append(failed, err.Error())
		whole.Permanent = whole.Permanent && IsPermanent(err)
		whole.RetryAfter = max(whole.RetryAfter, askedWait(err))
	}
	if len(failed) == 0 {
		return fmt.Sprintf("%d URLs: %s", len(urls), strings.Join(done, "; ")), nil
	}
	whole.Err = fmt.Errorf("%d of %d URLs failed: %s", len(failed), len(urls), strings.Join(failed, "; "))
	return "", whole
}
