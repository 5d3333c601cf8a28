package cluster

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"time"
)

// repeatTime is how long a warning of Temporal's client is not said again. Every poller has the same to say.
const repeatTime = time.Minute

// temporalLog lowers to debug what Temporal's client says of events that are routine here.
type temporalLog struct {
	slog.Handler
	said *lastSaid
}

type lastSaid struct {
	mu    sync.Mutex
	times map[string]time.Time
}

func quieten(logger *slog.Logger) *slog.Logger {
	return slog.New(temporalLog{logger.Handler(), &lastSaid{times: map[string]time.Time{}}})
}

func (l temporalLog) Handle(ctx context.Context, record slog.Record) error {
	if record.Level < slog.LevelWarn || routine(record) || l.said.repeats(record) {
		record.Level = slog.LevelDebug
	}
	if !l.Enabled(ctx, record.Level) {
		return nil
	}
	return l.Handler.Handle(ctx, record)
}

func (l temporalLog) WithAttrs(attrs []slog.Attr) slog.Handler {
	return temporalLog{l.Handler.WithAttrs(attrs), l.said}
}

func (l temporalLog) WithGroup(name string) slog.Handler {
	return temporalLog{l.Handler.WithGroup(name), l.said}
}

// routine covers a failed activity, which is retried and has its own log line or audit row; a slice
// that outlives its workflow; and a poll that a stopping worker breaks off.
func routine(record slog.Record) (is bool) {
	record.Attrs(func(attr slog.Attr) bool {
		is = attr.Key == "Error" && strings.Contains(attr.Value.String(), "worker stopping")
		return !is
	})
	return is || record.Message == "Activity error." || record.Message == "RecordActivityHeartbeat with error"
}

func (s *lastSaid) repeats(record slog.Record) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for message, said := range s.times {
		if record.Time.Sub(said) >= repeatTime {
			delete(s.times, message)
		}
	}
	_, said := s.times[record.Message]
	if !said {
		s.times[record.Message] = record.Time
	}
	return said
}
