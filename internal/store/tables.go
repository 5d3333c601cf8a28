package store

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

// Rows chooses among the rows of a table: those that Search finds, from Skip rows after a place in it.
type Rows struct {
	Search Search
	Skip   int
	// Limit is the most rows to give; 0 is all.
	Limit int
}

// args returns the arguments that every such statement has, with its own.
func (r Rows) args(number int32, own args) args {
	given := args{"navigation": number, "search": r.Search.patterns(), "skip": r.Skip, "limit": r.Limit}
	maps.Copy(given, own)
	return given
}

// labelPredicates are those that name a thing, the best first.
var labelPredicates = []string{
	"http://www.w3.org/2004/02/skos/core#prefLabel", "http://www.w3.org/2000/01/rdf-schema#label",
	"http://schema.org/name", "https://schema.org/name", "http://purl.org/dc/terms/title", "http://purl.org/dc/elements/1.1/title",
	"http://xmlns.com/foaf/0.1/name", "http://www.geonames.org/ontology#name", "http://www.w3.org/2006/vcard/ns#fn",
	"http://www.loc.gov/mads/rdf/v1#authoritativeLabel", "https://www.w3.org/ns/activitystreams#name",
}

// labelled returns a statement that looks up labels, and adds what that takes to its arguments. After
// the reader's languages come a label without one, English, and then any.
func labelled(name string, languages []string, given args) string {
	given["predicates"], given["languages"] = labelPredicates, append(languages[:len(languages):len(languages)], "", "mul", "en")
	return strings.Replace(sql(name), "{Label}", "\n"+sql("Label"), 1)
}

// Labels returns for each node the label that the navigation's descriptions give it, or "". Languages are
// primary subtags in lower case, the best first.
func (s *Store) Labels(ctx context.Context, number int32, terms []rdf.Term, languages []string) ([]string, error) {
	var named nodes
	for _, term := range terms {
		named.add(toNode(term))
	}
	given := args{"navigation": number, "keys": named.keys, "nodes": named.texts, "types": named.kinds}
	rows, _ := s.read.Query(ctx, labelled("Labels", languages, given), planAnew, given)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (label string, err error) {
		err = row.Scan(&label)
		return fromText(label), err
	})
}

// ResultFilter chooses among a navigation's results.
type ResultFilter struct {
	Rows
	After int64
	// Kind is iri, blank, literal or triple, or "" for any.
	Kind string
	// Labelled has each result's label looked up, and searched too. That takes many times as long.
	Labelled  bool
	Languages []string
}

// Result is a result and its place in the order found.
type Result struct {
	Position int64
	Node     rdf.Term
	Label    string
}

// EachResult visits the chosen results in the order found.
func (s *Store) EachResult(ctx context.Context, n Navigation, f ResultFilter, visit func(Result) error) error {
	if f.Search.IsZero() && f.Kind == "" {
		f.After, f.Skip = f.After+int64(f.Skip), 0 // Positions have no gaps.
	}
	given := f.args(n.Number, args{"after": f.After, "shown": n.Shown(n.Budgets), "kind": f.Kind, "labelled": f.Labelled})
	rows, _ := s.read.Query(ctx, labelled("ChosenResults", f.Languages, given), planAnew, given)
	var position int64
	var text, kind, label string
	_, err := pgx.ForEachRow(rows, []any{&position, &text, &kind, &label}, func() error {
		return visit(Result{position, fromColumns(text, kind), fromText(label)})
	})
	return err
}

// Fetch is what came of asking for one URL.
type Fetch struct {
	URL       string    `json:"url"`
	Outcome   string    `json:"outcome"`
	Status    int       `json:"http_status,omitempty"`
	Location  string    `json:"location,omitempty"`
	Cause     string    `json:"cause,omitempty"`
	Error     string    `json:"error,omitempty"`
	Syntax    string    `json:"syntax,omitempty"`
	Warnings  []string  `json:"warnings,omitempty"`
	Triples   int64     `json:"triples"`
	Bytes     int64     `json:"bytes"`
	Reused    bool      `json:"reused"`
	Stale     bool      `json:"stale"`
	FetchedAt time.Time `json:"fetched_at"`
	// Source is the dataset or endpoint that describes the node in URL, "page" for a page of a dataset, or "" for the Web.
	Source string `json:"source,omitempty"`

	key key
}

// Place returns the fetch's place among a navigation's, for FetchFilter.After.
func (f Fetch) Place() string { return fmt.Sprintf("%d.%x", f.FetchedAt.UnixMicro(), f.key) }

// FetchFilter chooses among a navigation's documents.
type FetchFilter struct {
	Rows
	After   string
	Outcome string
	// Warned chooses those with warnings.
	Warned bool
	// Source is web, page or node, or "" for any.
	Source string
}

// EachFetch visits the chosen documents, oldest first.
func (s *Store) EachFetch(ctx context.Context, number int32, filter FetchFilter, visit func(Fetch) error) error {
	var afterTime *time.Time
	var afterKey []byte
	if filter.After != "" {
		var micros int64
		if _, err := fmt.Sscanf(filter.After, "%d.%x", &micros, &afterKey); err != nil || len(afterKey) != len(key{}) || micros < 0 {
			return &UserError{Message: fmt.Sprintf("%q is not a place among documents", filter.After)}
		}
		afterTime = new(time.UnixMicro(micros))
	}
	var after key
	copy(after[:], afterKey)
	rows, _ := s.read.Query(ctx, sql("ChosenFetches"), planAnew, filter.args(number, args{
		"outcome": toMessage(filter.Outcome), "warned": filter.Warned, "source": filter.Source, "after_time": afterTime, "after_key": after,
	}))
	defer rows.Close()
	return each(func(row pgx.Rows) error {
		var f Fetch
		err := row.Scan(&f.URL, &f.Outcome, &f.Status, &f.Location, &f.Cause, &f.Error, &f.Syntax, &f.Warnings,
			&f.Triples, &f.Bytes, &f.Reused, &f.Stale, &f.FetchedAt, &f.Source, &f.key)
		if err != nil {
			return err
		}
		f.URL, f.Location, f.Error = fromText(f.URL), fromText(f.Location), fromText(f.Error)
		return visit(f)
	})(rows)
}

// ActionFilter chooses among a navigation's firings. It needs a Limit.
type ActionFilter struct {
	Rows
	After  int64
	Status navigation.ActionStatus
}

// ChosenActions returns the chosen firings in order, and their attempts by the firing's ID.
func (s *Store) ChosenActions(ctx context.Context, number int32, f ActionFilter) ([]Action, map[int64][]Attempt, error) {
	rows, _ := s.read.Query(ctx, selectActions("ChosenActions"), planAnew, f.args(number, args{"after": f.After, "status": string(f.Status)}))
	actions, err := pgx.CollectRows(rows, scanAction)
	if err != nil {
		return nil, nil, err
	}
	ids := make([]int64, len(actions))
	for i, action := range actions {
		ids[i] = action.ID
	}
	attempts := map[int64][]Attempt{}
	err = s.scan(ctx, "AttemptsOf", args{"actions": ids}, func(row pgx.Rows) error {
		var t Attempt
		err := row.Scan(&t.Action, &t.Number, &t.Worker, &t.StartedAt, &t.FinishedAt, &t.Outcome, &t.Detail)
		attempts[t.Action] = append(attempts[t.Action], t)
		return err
	})
	return actions, attempts, err
}
