package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
)

// WorkerTime is how long a silent worker counts as alive.
const WorkerTime = 3 * time.Second

// SeeWorker records that a worker is alive. A standing worker takes batches of every navigation.
func (s *Store) SeeWorker(ctx context.Context, name string, standing bool) error {
	_, err := s.work.Exec(ctx, sql("SeeWorker"), args{"worker": name, "standing": standing})
	return err
}

// ForgetWorker records that a worker has left.
func (s *Store) ForgetWorker(ctx context.Context, name string) error {
	_, err := s.work.Exec(ctx, sql("ForgetWorker"), args{"worker": name})
	return err
}

// StandingWorkers returns the names of the standing workers that are alive, in order.
func (s *Store) StandingWorkers(ctx context.Context) ([]string, error) {
	rows, _ := s.work.Query(ctx, sql("StandingWorkers"), args{"life": WorkerTime})
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

// AskForTurn asks for the sole right to send requests to a host, for LeaseTime. A worker that does not
// get it is put in line. wait is how long the host must still be left alone.
func (s *Store) AskForTurn(ctx context.Context, host, worker string) (granted bool, wait time.Duration, err error) {
	err = s.work.QueryRow(ctx, sql("AskForTurn"), args{"host": HostKey(host), "worker": worker, "life": LeaseTime}).Scan(&granted, &wait)
	return granted, wait, err
}

// KeepTurns extends a worker's turns, given with how long each host must still be left alone. It
// returns the turns that the worker still has, and for each whether another worker waits for it.
func (s *Store) KeepTurns(ctx context.Context, worker string, waits map[string]time.Duration) (map[string]bool, error) {
	var hosts []string
	var durations []time.Duration
	for host, wait := range waits {
		hosts, durations = append(hosts, HostKey(host)), append(durations, wait)
	}
	rows, _ := s.work.Query(ctx, sql("KeepTurns"), args{"hosts": hosts, "worker": worker, "life": LeaseTime, "waits": durations})
	kept := map[string]bool{}
	var host string
	var wanted bool
	_, err := pgx.ForEachRow(rows, []any{&host, &wanted}, func() error { kept[host] = wanted; return nil })
	return kept, err
}

// PassTurn gives up a turn. The next worker leaves the host alone for wait.
func (s *Store) PassTurn(ctx context.Context, host, worker string, wait time.Duration) error {
	_, err := s.work.Exec(ctx, sql("PassTurn"), args{"host": HostKey(host), "worker": worker, "wait": wait})
	return err
}

// ForgetTurns drops the turns that nobody has used for a while.
func (s *Store) ForgetTurns(ctx context.Context) error {
	_, err := s.read.Exec(ctx, sql("ForgetTurns"))
	return err
}

// EndStalledSessions rolls back the transactions of workers that have been silent in mid-statement for
// the given time, and whose locks others wait for. It returns how many there were.
func (s *Store) EndStalledSessions(ctx context.Context, silent time.Duration) (ended int, err error) {
	// Not on the work pool, all of whose connections may be waiting for those locks.
	err = s.read.QueryRow(ctx, sql("EndStalledSessions"), args{"silent": silent}).Scan(&ended)
	return ended, err
}

// HostKey returns a host in a form that can be indexed.
func HostKey(host string) string {
	if host == "" || len(host) > engine.MaxHost {
		return "?"
	}
	return toMessage(host)
}

// TurnHolders returns, by its [HostKey], the worker that has each host's turn.
func (s *Store) TurnHolders(ctx context.Context) (map[string]string, error) {
	rows, _ := s.work.Query(ctx, sql("TurnHolders"))
	holders := map[string]string{}
	var host, worker string
	_, err := pgx.ForEachRow(rows, []any{&host, &worker}, func() error { holders[host] = worker; return nil })
	return holders, err
}
