package route

import (
	"cmp"
	"os"
	"time"
)

// Default returns the settings of a route for which the user chose none. It has no seeds, no expression
// and no secrets.
func Default() Route {
	return Route{
		Network: Network{
			PerHost:    4,
			Rate:       10,
			Retries:    3,
			TimeoutDer: 30 * time.Second,
			MaxDocSize: 64_000_000,
		},
		Actions:     Actions{Attempts: 8},
		TestTimeout: 10 * time.Second,
	}
}

// SecretsFromEnv reads HTTP_PROXY, HTTPS_PROXY and NO_PROXY, in upper case or else in lower case, and
// SWGET_SMTP_URL.
func SecretsFromEnv() Secrets {
	return Secrets{
		HTTPProxy:  cmp.Or(os.Getenv("HTTP_PROXY"), os.Getenv("http_proxy")),
		HTTPSProxy: cmp.Or(os.Getenv("HTTPS_PROXY"), os.Getenv("https_proxy")),
		NoProxy:    cmp.Or(os.Getenv("NO_PROXY"), os.Getenv("no_proxy")),
		SMTP:       os.Getenv("SWGET_SMTP_URL"),
	}
}
