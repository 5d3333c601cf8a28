package navigate_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/test/e2e"
)

// examples returns a page's code blocks in one language.
func examples(t *testing.T, page, language string) []string {
	text, err := os.ReadFile(filepath.Join(e2e.Root(), page))
	if err != nil {
		t.Fatal(err)
	}
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(text, -1) {
		blocks = append(blocks, string(match[1]))
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s", page, language)
	}
	return blocks
}

func TestGettingStarted(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	m.Serve()
	script := strings.Join(examples(t, "docs/getting-started.md", "sh"), "")
	script = strings.ReplaceAll(script, "# exits with 3", "&& exit 9 || test $? = 3")
	shell := exec.Command("bash", "-ec", `swget() { "$0" "$@"; }; `+script, e2e.Binary(t))
	shell.Dir, shell.Env = e2e.Root(), m.Env
	said, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, said)
	}
	e2e.Contains(t, string(said), "true\n", dbr+"QuentinTarantino\n", dbr+"BlueVelvet\n", "aliases complete: 9 results")
}

func TestSQLPage(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	m.Serve()
	m.Run(0, "run", "-f", e2e.Example("films.yaml"), "--id", "films")
	for _, query := range examples(t, "docs/sql.md", "sql") {
		if len(m.SQL(query)) == 0 {
			t.Errorf("no rows from %s", query)
		}
	}

	web := e2e.NewWeb(t, e2e.Turtle(map[string]string{"/a": "303 /b", "/b": `</a> foaf:name "A" .`}))
	m.Run(0, web.URL+"/a", "foaf:name", "--id", "moved")
	_, rest, _ := strings.Cut(m.Run(0, "env").Stdout, "SWGET_DATABASE_URL=")
	conn, err := pgx.Connect(t.Context(), strings.Fields(rest)[0])
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()
	if _, err := conn.Exec(t.Context(), "create role analyst;"+examples(t, "docs/sql.md", "pgsql")[0]+"set role analyst"); err != nil {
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
