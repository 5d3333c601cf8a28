package embedded

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestLogKeepsTheLatestWithinItsCap(t *testing.T) {
	log := &cappedLog{path: filepath.Join(t.TempDir(), "service.log")}
	for letter := range byte(13) {
		_, _ = log.Write(bytes.Repeat([]byte{'a' + letter}, logLimit/4))
	}
	current, _ := os.ReadFile(log.path)
	previous, _ := os.ReadFile(log.path + ".1")
	if len(current) != logLimit/4 || current[0] != 'm' || len(previous) != logLimit || previous[0] != 'i' {
		t.Errorf("the log holds %d bytes, and the one before %d", len(current), len(previous))
	}
}
