package suggest

import (
	"slices"
	"testing"
)

func TestNearest(t *testing.T) {
	known := []string{"dbo", "dbp", "dbr", "foaf", "owl", "sendEmail", "emit", "x"}
	for word, want := range map[string]string{
		"dbx": "dbo", "foaff": "foaf", "faof": "foaf", "olw": "owl", "SENDEMAIL": "sendEmail",
		"sendmail": "sendEmail", "foaf": "", "banana": "", "y": "", "": "",
	} {
		for range 2 {
			if got, ok := Nearest(word, known); got != want || ok != (want != "") {
				t.Errorf("Nearest(%q) = %q, %v; want %q", word, got, ok, want)
			}
			slices.Reverse(known)
		}
	}
}
