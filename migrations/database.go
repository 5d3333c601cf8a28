package migrations

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// database is what decides whether and how a database can be migrated.
type database struct {
	name, role, encoding string
	mayCreate            bool
	hasViews, hasData    bool
}

func inspect(ctx context.Context, db *sql.DB) (d database, err error) {
	err = db.QueryRowContext(ctx, `
		SELECT quote_ident(current_database()), quote_ident(current_user), current_setting('server_encoding'),
		       has_database_privilege(current_database(), 'CREATE'),
		       to_regnamespace('swget') IS NOT NULL, to_regnamespace('swget_data') IS NOT NULL`,
	).Scan(&d.name, &d.role, &d.encoding, &d.mayCreate, &d.hasViews, &d.hasData)
	return d, err
}

// fit returns the reason why a migration would break off halfway, if there is one.
func (d database) fit() error {
	if d.encoding != "UTF8" {
		return fmt.Errorf("%s has the encoding %s, and swget needs UTF8: make one with "+
			"CREATE DATABASE NAME ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0, and name it in SWGET_DATABASE_URL", d.name, d.encoding)
	}
	var missing []string
	if !d.hasViews {
		missing = append(missing, "CREATE SCHEMA swget AUTHORIZATION "+d.role)
	}
	if !d.hasData {
		missing = append(missing, "CREATE SCHEMA swget_data AUTHORIZATION "+d.role)
	}
	if len(missing) > 0 && !d.mayCreate {
		return fmt.Errorf("the role %s may not create schemas in %s: have its owner run GRANT CREATE ON DATABASE %[2]s TO %[1]s, or %[3]s",
			d.role, d.name, strings.Join(missing, "; "))
	}
	return nil
}

// createViews is how a released migration makes its schema. Even with IF NOT EXISTS, it would need the
// right to create schemas.
const createViews = "CREATE SCHEMA swget;"

// withoutCreateViews is the migrations for a database whose schema swget has been made beforehand.
type withoutCreateViews struct{ fs.ReadDirFS }

func (m withoutCreateViews) Open(name string) (fs.File, error) {
	file, err := m.ReadDirFS.Open(name)
	if err != nil || name != "00002_views.sql" {
		return file, err
	}
	text, err := io.ReadAll(file)
	return edited{file, bytes.NewReader(bytes.Replace(text, []byte(createViews), nil, 1))}, err
}

type edited struct {
	fs.File
	text *bytes.Reader
}

func (e edited) Read(p []byte) (int, error) { return e.text.Read(p) }
