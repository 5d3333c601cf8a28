package store

import (
	"context"
	"time"
)

// Abandon makes a running navigation look as if its workflow had been quiet for so long, so that whoever else
// attends it takes over at once. It does nothing if somebody has done so since the given epoch.
func (s *Store) Abandon(ctx context.Context, number, epoch int32, quiet time.Duration) error {
	_, err := s.work.Exec(ctx, sql("Abandon"), args{"navigation": number, "epoch": epoch, "quiet": quiet})
	return err
}
