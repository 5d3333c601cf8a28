package output

import (
	"fmt"
	"io"
	"strings"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// Engines writes a line for each Dswget peer of a navigation, to follow its Summary.
func Engines(w io.Writer, engines []navigation.Engine) {
	var s summary
	label := "engines"
	for _, e := range engines {
		text := "idle"
		switch states := strings.ReplaceAll(strings.Trim(fmt.Sprint(e.States), "[]"), " ", ", "); {
		case e.Lost != "":
			text = "given up for HTTP (" + e.Lost + ")"
		case e.Active && len(e.States) == 1:
			text = "active in state " + states
		case e.Active:
			text = "active in states " + states
		}
		text += "; " + counted(e.Documents, "document")
		if len(e.DelegatedTo) > 0 {
			text += "; delegated to " + strings.Join(e.DelegatedTo, ", ")
		}
		s.line(label, Safe(e.Host+": "+text))
		label = ""
	}
	_, _ = io.WriteString(w, s.String())
}
