package docs_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/test/e2e"
)

func TestGrantsOpenTheViewsAlone(t *testing.T) {
	t.Parallel()
	blocks := readPage(t, "docs/sql.md").blocks()
	i := slices.IndexFunc(blocks, func(b block) bool { return b.language == "pgsql" })
	if i < 0 {
		t.Fatal("docs/sql.md has no grants")
	}
	m := e2e.New(t)
	m.Serve()
	web := e2e.NewWeb(t, e2e.Turtle(map[string]string{"/a": "303 /b", "/b": `</a> foaf:name "A" .`}))
	m.Run(0, web.URL+"/a", "foaf:name", "--id", "moved")
	_, rest, _ := strings.Cut(m.Run(0, "env").Stdout, "SWGET_DATABASE_URL=")
	conn, err := pgx.Connect(t.Context(), strings.Fields(rest)[0])
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()
	if _, err := conn.Exec(t.Context(), "create role analyst;"+blocks[i].text+"set role analyst"); err != nil {
		t.Fatal(err)
	}
	var name string
	err = conn.QueryRow(t.Context(), `select t.object from swget.documents d join swget.triples t on t.document = d.final_url
		where d.navigation = 'moved' and d.outcome = 'redirect'`).Scan(&name)
	if err != nil || name != "A" {
		t.Errorf("a reader of the views gets %q, %v", name, err)
	}
	if _, err := conn.Exec(t.Context(), "select secrets from swget_data.navigations"); err == nil {
		t.Error("a reader of the views can read the tables")
	}
}
