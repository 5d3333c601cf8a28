package embedded

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/services/embedded/postgres"
)

// leastRoom is two of the files of Postgres's log. It stops when it cannot make one, and then removes
// what it had written of it, so a full disk may show that much as free.
const leastRoom = 32 << 20

// full returns an error if the disk of any service is full. Each may be mounted apart.
func (h home) full() error {
	for _, dir := range []string{h.path(), h.path("postgres", "data"), h.path("temporal")} {
		if room, known := postgres.Room(dir); known && room < leastRoom {
			return fmt.Errorf("%w at %s (%s free): make room on it", connect.ErrDiskFull, dir, humanize.Bytes(room))
		}
	}
	return nil
}

// DiskFull returns an error that names the directory, if the disk of any service is full.
func (s *Services) DiskFull() error { return s.home.full() }

// diskWatch tells of each time that a disk fills. The servers' own failures name neither the cause nor the place.
type diskWatch struct {
	home   home
	notify func(string)

	mu       sync.Mutex
	lastFull time.Time
}

func (d *diskWatch) run(ctx context.Context) {
	for pause(ctx, time.Second) {
		d.look()
	}
}

func (d *diskWatch) look() {
	// Room comes and goes while Postgres tries to restart.
	const settled = 30 * time.Second
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.home.full(); err != nil {
		if time.Since(d.lastFull) > settled {
			d.notify(err.Error() + "; navigations wait until then")
		}
		d.lastFull = time.Now()
	}
}
