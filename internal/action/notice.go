package action

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
)

// own returns how an action of a harvest's own is performed.
func own(kind navigation.OwnKind) func(context.Context, Call) (string, error) {
	if kind == navigation.MirrorRequest {
		return mirror
	}
	return notify
}

// notify sends a notice's one row: by mail, or to a webhook as an object of strings.
func notify(ctx context.Context, call Call) (string, error) {
	secrets, row := call.Plan.Route.Secrets, call.Rows[0]
	if secrets.NotifiesByMail() {
		call.Spec.Args = []nautilod.Arg{
			{Name: "to", Kind: nautilod.ArgString, Value: secrets.Notify},
			{Name: "subject", Kind: nautilod.ArgString, Value: fmt.Sprintf("swget: %s: %s", call.Navigation, row["event"].Value)},
		}
		call.Letter = row["text"].Value + "\n"
		return sendEmail(ctx, call)
	}
	fields := map[string]string{"navigation": call.Navigation}
	for name, term := range row {
		fields[name] = term.Value
	}
	body, _ := json.Marshal(fields) // Strings only: it cannot fail.
	u, err := parseURL(secrets.Notify)
	if err != nil {
		return "", err
	}
	// The path is left out, since that of a chat's webhook is its secret.
	status, err := webhook(http.MethodPost).deliver(ctx, call, u, true, payload{"application/json", body})
	if err != nil {
		return "", fmt.Errorf("%s: %w", u.Host, err)
	}
	return u.Host + ": " + status, nil
}
