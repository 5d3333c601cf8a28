package routeflag

import (
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/route"
)

func (d *draft) setOAuth(text string) error {
	host, tokenURL, _ := strings.Cut(text, "=")
	login := route.OAuthFromEnv(hostPart(host), trim(tokenURL))
	others := slices.DeleteFunc(slices.Clone(d.Route.Secrets.OAuth), func(o route.OAuth) bool { return o.Host == login.Host })
	d.Route.Secrets.OAuth = append(others, login)
	return nil
}
