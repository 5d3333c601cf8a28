// Package home finds SWGET_HOME, which holds the embedded services' data and the indexes of datasets.
package home

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// Dir returns the absolute path, which need not exist. It is empty if the user has no home directory.
func Dir() (string, error) {
	if dir := os.Getenv("SWGET_HOME"); dir != "" {
		dir, err := filepath.Abs(dir)
		if err != nil {
			return "", fmt.Errorf("cannot resolve SWGET_HOME (%w): set it to an absolute path", err)
		}
		return dir, nil
	}
	if data := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(data) {
		return filepath.Join(data, "swget"), nil
	}
	user, err := os.UserHomeDir()
	switch {
	case err != nil:
		return "", nil
	case runtime.GOOS == "darwin":
		return filepath.Join(user, "Library", "Application Support", "swget"), nil
	default:
		return filepath.Join(user, ".local", "share", "swget"), nil
	}
}
