// Package examples embeds the paper's four examples, so that the web UI can offer them with no checkout at hand.
package examples

import "embed"

// Web is the saved Web that the examples navigate, in TriG.
//
//go:embed web.trig
var Web string

// Routes holds the route files.
//
//go:embed *.yaml
var Routes embed.FS
