// Package suggest finds the known word that a mistyped one was meant to be.
package suggest

import (
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known word closest to word, and false if none is close
// enough to be worth offering. Case is ignored and swapped neighbours count as
// one slip. Ties go to the longer common beginning, then to the alphabet, so
// the order of known does not matter. word itself is never suggested.
func Nearest(word string, known []string) (string, bool) {
	typed := strings.ToLower(word)
	length := utf8.RuneCountInString(typed)
	allowed := min(1+length/4, 3, length-1)
	best, bestSlips, bestShared := "", allowed+1, 0
	for _, candidate := range known {
		if gap := utf8.RuneCountInString(candidate) - length; candidate == word || max(gap, -gap) > allowed {
			continue
		}
		lower := strings.ToLower(candidate)
		shared := commonPrefix(typed, lower)
		slips := levenshtein.ComputeDistance(typed, lower)
		if slips == 2 && swapped(typed[shared:], lower[shared:]) {
			slips = 1
		}
		if slips < bestSlips || slips == bestSlips && best != "" &&
			(shared > bestShared || shared == bestShared && candidate < best) {
			best, bestSlips, bestShared = candidate, slips, shared
		}
	}
	return best, best != ""
}

func commonPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// swapped reports whether a is b with its first two bytes exchanged.
func swapped(a, b string) bool {
	return len(a) >= 2 && len(b) >= 2 && a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
}
