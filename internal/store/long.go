package store

import "github.com/jackc/pgx/v5"

// longTerm is the length from which a node stays out of the arrays of a multi-row insert, since Postgres copies an
// array's members many times over on their way to a row. Its row is inserted with an empty text, and filled by a
// statement of its own in the same transaction.
const longTerm = 1 << 20

func (n node) isLong() bool { return len(n.text) >= longTerm }

// short returns the text for a multi-row insert.
func (n node) short() string {
	if n.isLong() {
		return ""
	}
	return n.text
}

// queueLongPairs sends each long node among the chosen ones once, in however many states it was reached.
func (t *tables) queueLongPairs(batch *pgx.Batch, nodes []node, chosen []int) {
	sent := map[key]bool{}
	for _, i := range chosen {
		if n := nodes[i]; n.isLong() && !sent[n.key] {
			sent[n.key] = true
			batch.Queue(sql("FillPairs"), args{"navigation": t.number, "key": n.key, "node": n.text})
		}
	}
}

// queueLongCopies fills the rows of long nodes from their pairs, which have them compressed already.
func (t *tables) queueLongCopies(batch *pgx.Batch, statement string, nodes []node, rows []key) {
	for i, n := range nodes {
		if n.isLong() {
			batch.Queue(sql(statement), args{"navigation": t.number, "key": n.key, "row": rows[i]})
		}
	}
}
