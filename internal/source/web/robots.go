package web

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source/web/robots"
)

// robotsLifetime is the longest that RFC 9309 lets a file be kept.
const robotsLifetime = 24 * time.Hour

type robotsFile struct {
	rules   robots.Rules
	expires time.Time
}

func (f *robotsFile) fresh() bool { return f != nil && time.Now().Before(f.expires) }

// permit refuses a request that robots.txt forbids, and slows an allowed one to its Crawl-delay.
func (c *Client) permit(ctx context.Context, r *request) error {
	if c.options.IgnoreRobots {
		return nil
	}
	file := r.origin.robots.Load()
	if !file.fresh() {
		var err error
		if file, err = c.loadRobots(ctx, r.origin, r.retries); err != nil {
			return err
		}
	}
	if !file.rules.Allows(r.url.RequestURI()) {
		return &Failure{Skipped: true, Cause: "robots.txt", Err: errors.New("the host's robots.txt disallows it; --ignore-robots overrides that")}
	}
	if delay := file.rules.Delay.Seconds(); delay > 0 && (r.rate == 0 || 1/delay < r.rate) {
		r.rate = 1 / delay
	}
	return nil
}

// loadRobots lets one caller fetch the file while the others wait. If its context ends, the next takes over.
func (c *Client) loadRobots(ctx context.Context, o *origin, retries int) (*robotsFile, error) {
	arrived := time.Now()
	if err := o.robotsTurn.acquire(ctx); err != nil {
		return nil, err
	}
	defer o.robotsTurn.release()
	old := o.robots.Load()
	if old.fresh() {
		return old, nil
	}
	if o.robotsFailed.After(arrived) {
		return nil, o.robotsFailure
	}
	rules, err := c.fetchRobots(ctx, o.key.scheme+"://"+o.key.host+"/robots.txt", retries)
	file := &robotsFile{rules, time.Now().Add(robotsLifetime)}
	switch f := failureOf(err); {
	case err == nil:
	case f == nil || f.Skipped:
		return nil, err
	case old != nil:
		file = &robotsFile{old.rules, time.Now().Add(time.Hour)}
	default:
		f = f.because("robots.txt could not be read")
		f.Status, f.answered, f.hostWide = 0, f.answered || f.Status != 0, true
		f.unreachable = f.unreachable || !f.Temporary
		o.robotsFailure, o.robotsFailed = f, time.Now()
		return nil, f
	}
	c.origins.keep(o, file)
	return file, nil
}

// fetchRobots returns no rules when the server has none to give, and an error when it could not say.
func (c *Client) fetchRobots(ctx context.Context, url string, retries int) (robots.Rules, error) {
	for hop := range MaxRedirects + 1 {
		var text []byte
		var next string
		r, err := c.newRequest(url, "*/*")
		if err == nil {
			r.retries = retries
			err = c.retry(ctx, r, func(res *response) (err error) {
				if next = res.location; next == "" && res.StatusCode/100 == 2 {
					text, err = readRobots(res)
				}
				return err
			})
		}
		switch f := failureOf(err); {
		case err == nil && next != "":
			ctx, url = Via(ctx, url), next
		case err == nil:
			return robots.Parse(string(text), product), nil
		case f == nil, f.Temporary, f.unreachable, f.Status >= http.StatusInternalServerError, f.Skipped && hop == 0:
			return robots.Rules{}, err
		default:
			return robots.Rules{}, nil
		}
	}
	return robots.Rules{}, nil
}

func readRobots(res *response) ([]byte, error) {
	body, err := decode.Text(res, res.source(2*robots.MaxSize))
	if err != nil {
		return nil, err
	}
	defer body.Close()
	text, err := io.ReadAll(io.LimitReader(body, robots.MaxSize))
	if len(text) == robots.MaxSize {
		// Half a rule would forbid more than the whole one.
		text = text[:bytes.LastIndexAny(text, "\r\n")+1]
	}
	return text, err
}
