package route

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/source/login"
)

// AddEndpoint adds a SPARQL endpoint, and moves any login in its URL to the secrets. The error never has the URL.
func (r *Route) AddEndpoint(s Source) error {
	if !strings.Contains(s.Location, "://") || !utf8.ValidString(s.Location) {
		return errors.New("give an endpoint's URL, such as https://dbpedia.org/sparql, perhaps after HOST=; files go after --dataset")
	}
	location, l, err := login.Split(s.Location)
	if err != nil {
		return fmt.Errorf("the endpoint is %w", err)
	}
	if s.Location = strings.ReplaceAll(location, " ", "%20"); !slices.Contains(r.Endpoints, s) {
		r.Endpoints = append(slices.Clip(r.Endpoints), s)
	}
	if l != (login.Login{}) {
		logins := map[string]login.Login{}
		maps.Copy(logins, r.Secrets.Logins)
		logins[s.Location], r.Secrets.Logins = l, logins
	}
	return nil
}
