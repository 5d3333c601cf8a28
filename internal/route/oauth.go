package route

import (
	"errors"
	"os"
)

// OAuth holds the client credentials for one host, and where they buy a token.
type OAuth struct {
	// Host is a name in lower case, with a port if the user gave one.
	Host         string `json:"host"`
	TokenURL     string `json:"token_url"`
	ClientID     string `json:"client_id"`
	ClientSecret string `json:"client_secret"`
	// Scope is a list with spaces between, or empty.
	Scope string `json:"scope,omitempty"`
}

// OAuthFromEnv takes the credentials from SWGET_OAUTH_CLIENT_ID, SWGET_OAUTH_CLIENT_SECRET and SWGET_OAUTH_SCOPE.
func OAuthFromEnv(host, tokenURL string) OAuth {
	return OAuth{
		Host: host, TokenURL: tokenURL, ClientID: os.Getenv("SWGET_OAUTH_CLIENT_ID"),
		ClientSecret: os.Getenv("SWGET_OAUTH_CLIENT_SECRET"), Scope: os.Getenv("SWGET_OAUTH_SCOPE"),
	}
}

func (o OAuth) validate() error {
	switch scheme := serverScheme(o.TokenURL); {
	case !isHost(o.Host) || scheme != "http" && scheme != "https":
		return errors.New("--oauth must be written as HOST=TOKEN_URL, such as data.example.org=https://login.example.org/token")
	case o.ClientID == "" || o.ClientSecret == "":
		return errors.New("--oauth needs a client's ID and secret: set SWGET_OAUTH_CLIENT_ID and SWGET_OAUTH_CLIENT_SECRET")
	}
	return nil
}
