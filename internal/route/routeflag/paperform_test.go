package routeflag

import (
	"slices"
	"strings"
	"testing"
)

func isCommand(word string) bool {
	return slices.Contains([]string{"run", "status", "resume", "describe", "help"}, word)
}

func TestPaperForm(t *testing.T) {
	// In these lines ~ is a space within an argument.
	split := func(line string) []string {
		words := strings.Fields(line)
		for i := range words {
			words[i] = strings.ReplaceAll(words[i], "~", " ")
		}
		return words
	}
	for line, want := range map[string]string{
		"<dbp:Rome> (<owl:sameAs>)* -saveGraph -domains {a.org,b.com} -maxDerTriples 500": "run <dbp:Rome> (<owl:sameAs>)* --save-graph --domains a.org,b.com --max-der-triples 500",

		"x:s x:p -domains a.org b.com localhost -maxSize 5": "run x:s x:p --domains a.org,b.com,localhost --max-size 5",
		"x:s x:p -domains {a.org,~b.com}":                   "run x:s x:p --domains a.org,b.com",
		"-domains { a.org, intranet } x:s x:p":              "run --domains a.org,intranet x:s x:p",
		"-domains {a.org,b.com, c.net} x:s a":               "run --domains a.org,b.com,c.net x:s a",
		"run --domains a.org 127.0.0.1 http://a.org/s a":    "run --domains a.org,127.0.0.1 http://a.org/s a",
		"run x:s --domains a.org , b.org a":                 "run x:s --domains a.org,b.org a",
		"run x:s x:p -domains":                              "run x:s x:p --domains",
		"run x:s x:p -timeoutDer 5 -timeout=9 --maxSize 1":  "run x:s x:p --timeout-der 5 --timeout=9 --max-size 1",
		"x:s x:p -saveGraph true":                           "run x:s x:p --save-graph=true",
		"-saveGraph x:s x:p -format csv -ephemeral":         "run --save-graph x:s x:p --format csv --ephemeral",
		"--id status x:s x:p":                               "run --id status x:s x:p",
		"-q -f route.yaml":                                  "run -q -f route.yaml",
		"--seeds - a":                                       "run --seeds - a",
		"resume job -maxSize 9":                             "resume job --max-size 9",

		"run x:s x:p --user-agent -timeout": "",
		"run -- -timeout x:p":               "",
		"stauts job:1":                      "",
		"rnu -f route.yaml":                 "",
		"describe x:s":                      "",
		"--help":                            "",
		"__complete x:s -timeout":           "",
		"":                                  "",
	} {
		if want == "" {
			want = line
		}
		if got := PaperForm(split(line), isCommand); !slices.Equal(got, split(want)) {
			t.Errorf("%s\n got %q\nwant %s", line, got, want)
		}
	}
}
