package temporalserver

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"go.temporal.io/server/common/config"
	plugin "go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	schema "go.temporal.io/server/schema/sqlite"
)

func sqliteConfig(path, journal, synchronous string) *config.SQL {
	return &config.SQL{
		PluginName:        plugin.PluginName,
		DatabaseName:      (&url.URL{Path: path}).EscapedPath(), // becomes part of a file: URI
		ConnectAttributes: map[string]string{"mode": "rwc", "journal_mode": journal, "synchronous": synchronous, "busy_timeout": "10000"},
	}
}

// prepareDatabase returns the path of a database with the schema and the namespace. Temporal does
// not migrate SQLite, so a new schema starts a new file.
func prepareDatabase(dir string) (string, error) {
	path, err := filepath.Abs(filepath.Join(dir, fmt.Sprintf("temporal-%s-%s.db", schema.Version, schema.VisibilityVersion)))
	if err != nil {
		return "", err
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		return path, nil
	}

	// Built aside and renamed, so that it is never half made, and needs no journal meanwhile.
	drafts := filepath.Join(filepath.Dir(path), "new")
	if err := errors.Join(os.RemoveAll(drafts), os.RemoveAll(path+"-wal"), os.RemoveAll(path+"-shm"), os.MkdirAll(drafts, 0o700)); err != nil {
		return "", err
	}
	// The name is new each time, because the plugin keeps a connection for every name it has seen.
	draft, err := os.CreateTemp(drafts, "")
	if err != nil {
		return "", err
	}
	if err := errors.Join(populate(sqliteConfig(draft.Name(), "memory", "off")), draft.Sync(), draft.Close()); err != nil {
		return "", err
	}
	return path, errors.Join(os.Rename(draft.Name(), path), os.Remove(drafts))
}

func populate(database *config.SQL) error {
	if err := schema.SetupSchema(database); err != nil {
		return err
	}
	namespace, err := schema.NewNamespaceConfig(clusterName, Namespace, false, nil)
	if err != nil {
		return err
	}
	return schema.CreateNamespaces(database, namespace)
}
