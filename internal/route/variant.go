package route

import (
	"crypto/sha256"
	"encoding/json"
)

// Variant sums up the settings that decide what a URL is read as, or who may read it. A stored copy is
// reused only under the variant that it was read with.
func (r Route) Variant() [16]byte {
	secrets := r.Secrets
	secrets.SMTP, secrets.Mirror, secrets.Notify = "", "", ""
	// Strings, numbers and flags only: it cannot fail.
	text, _ := json.Marshal(struct {
		Secrets                            Secrets
		Replay                             string
		Domains                            []string
		Strict, AllowPrivate, IgnoreRobots bool
		MaxDocSize                         int64
	}{secrets, r.Replay, r.Domains, r.Strict, r.Network.AllowPrivate, r.Network.IgnoreRobots, r.Network.MaxDocSize})
	sum := sha256.Sum256(text)
	return [16]byte(sum[:16])
}
