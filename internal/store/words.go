package store

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/nautilod"
)

// planAnew has a statement planned for its arguments, so that a filter which is not used costs nothing.
const planAnew = pgx.QueryExecModeCacheDescribe

// Search finds the texts that have all of some words, in any letter case. The zero Search finds all.
type Search struct{ words []*regexp.Regexp }

// NewSearch returns the search for the words of a text. A prefixed name also finds the IRI that it stands for.
func NewSearch(text string, prefixes map[string]string) Search {
	var s Search
	known := nautilod.Prefixes(prefixes)
	for word := range strings.FieldsSeq(strings.ToValidUTF8(text, " ")) {
		if strings.HasPrefix(word, "<") && strings.HasSuffix(word, ">") && strings.Contains(word, ":") {
			word = word[1 : len(word)-1]
		}
		pattern := anyCase(word)
		if prefix, local, ok := strings.Cut(word, ":"); ok && known[prefix] != "" {
			pattern += "|" + anyCase(known[prefix]+local)
		}
		s.words = append(s.words, regexp.MustCompile(pattern))
	}
	return s
}

// anyCase returns a pattern that Go and Postgres read alike. ILIKE would not do: under the locale C,
// which the embedded database has, it knows the cases of ASCII letters only.
func anyCase(word string) string {
	var pattern strings.Builder
	for _, r := range toText(word) {
		cases := []rune{r}
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			cases = append(cases, other)
		}
		if len(cases) > 1 {
			pattern.WriteString("[" + string(cases) + "]")
		} else {
			pattern.WriteString(regexp.QuoteMeta(string(r)))
		}
	}
	return pattern.String()
}

// IsZero reports whether the search has no words.
func (s Search) IsZero() bool { return len(s.words) == 0 }

// Finds reports whether the texts have all the words between them.
func (s Search) Finds(texts ...string) bool {
	if s.IsZero() {
		return true
	}
	all := toText(strings.Join(texts, " "))
	for _, word := range s.words {
		if !word.MatchString(all) {
			return false
		}
	}
	return true
}

// patterns returns the argument of "text ~ ALL (…)".
func (s Search) patterns() []string {
	patterns := make([]string, len(s.words))
	for i, word := range s.words {
		patterns[i] = word.String()
	}
	return patterns
}
