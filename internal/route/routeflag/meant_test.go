package routeflag

import "testing"

func TestAbbreviatedAndForeignFlagsAreRecognised(t *testing.T) {
	for flag, want := range map[string]string{
		"--max-docs": "max-documents", "--max_docs": "max-documents", "--max-doc": "max-documents", "--maximum-docs": "max-documents",
		"--max-document-size": "max-doc-size", "--der-timeout": "timeout-der", "--documents": "max-documents",
		"--limit": "max-results", "--tries": "retries", "--concurrency": "per-host", "--no-robots": "ignore-robots", "--json": "format",
	} {
		_, _, err := parse(Bind, flag)
		wantError(t, err, "did you mean --"+want+"?")
	}
}
