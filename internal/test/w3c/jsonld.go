package w3c

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/shareddata"
)

const jsonLDTestsURL = "https://w3c.github.io/json-ld-api/tests/"

// JSONLDOptions are what a JSON-LD manifest says of an entry beyond its files.
type JSONLDOptions struct {
	// ErrorCode is the standard's name for the error that a negative test expects.
	ErrorCode string `json:"-"`
	// Base is the input's base IRI.
	Base          string `json:"base"`
	ExpandContext string `json:"expandContext"`
}

// JSONLD is the part of a JSON-LD manifest that tests conversion to RDF.
type JSONLD struct {
	Entries []Entry
	// Options are keyed by an entry's ID.
	Options map[string]JSONLDOptions
	root    string
}

// LoadJSONLD reads the manifest of the suite "toRdf" or "html".
func LoadJSONLD(tb testing.TB, suite string) JSONLD {
	tb.Helper()
	m := JSONLD{root: shareddata.Path(tb, "data/w3c/json-ld"), Options: map[string]JSONLDOptions{}}
	var manifest struct {
		Sequence []struct {
			ID                                   string   `json:"@id"`
			Types                                []string `json:"@type"`
			Name, Input, Expect, ExpectErrorCode string
			Option                               JSONLDOptions
		}
	}
	if err := json.Unmarshal(m.File(suite+"-manifest.jsonld").Read(tb), &manifest); err != nil {
		tb.Fatal(err)
	}
	for _, test := range manifest.Sequence {
		if !slices.Contains(test.Types, "jld:ToRDFTest") {
			continue
		}
		e := Entry{
			ID:     strings.TrimPrefix(test.ID, "#t"),
			Type:   strings.TrimPrefix(test.Types[0], "jld:"),
			Name:   test.Name,
			Action: m.File(test.Input),
		}
		if test.Expect != "" {
			e.Result = m.File(test.Expect)
		}
		test.Option.ErrorCode = test.ExpectErrorCode
		if test.Option.Base == "" {
			test.Option.Base = e.Action.URL
		}
		m.Entries, m.Options[e.ID] = append(m.Entries, e), test.Option
	}
	return m
}

// File returns the file with a name as the manifest gives it.
func (m JSONLD) File(name string) File {
	name, _, _ = strings.Cut(name, "#")
	return File{URL: jsonLDTestsURL + name, Path: path.Join(m.root, name)}
}

// LoadContext reads the suite's remote contexts from disk.
func (m JSONLD) LoadContext(_ context.Context, url string) (body []byte, finalURL string, err error) {
	name, ok := strings.CutPrefix(url, jsonLDTestsURL)
	if !ok {
		return nil, "", fmt.Errorf("%s is not in the suite", url)
	}
	body, err = os.ReadFile(m.File(name).Path)
	return body, url, err
}
