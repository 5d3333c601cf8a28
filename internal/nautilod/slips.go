package nautilod

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/nautilod/swget/internal/rdf"
)

// A slip is something that is valid, looks right on a screen, and is almost never what was meant.

// Slips names those in the expression. They explain an empty result better than any dead end does.
func (a *Automaton) Slips() []string {
	var slips []string
	add := func(slip string) {
		if slip != "" && !slices.Contains(slips, slip) {
			slips = append(slips, slip)
		}
	}
	for _, t := range a.tests {
		if date := t.query.BareDate(); date != "" {
			add(fmt.Sprintf(`in ASK { … }, %s is a subtraction and not a date: write "%[1]s"^^xsd:date, or leave out the braces`, date))
		}
		add(decomposed("the expression", t.text))
	}
	for _, predicate := range a.Predicates() {
		add(decomposed("the expression", predicate))
	}
	return slips
}

// AccentSlip returns a clause to follow the news that nothing was found for iri, or "" if its accents are no cause.
func AccentSlip(iri string) string {
	if slip := decomposed("the IRI", iri); slip != "" {
		return "; " + slip
	}
	return ""
}

// decomposed says so if text, which what names, has accents as characters of their own. If not, it returns "".
func decomposed(what, text string) string {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r < '\x80' && !isASCIIAlphanumeric(r) }) {
		if composed := norm.NFC.String(word); composed != word {
			return fmt.Sprintf("%s has decomposed accents in %+q, which does not match the usual, composed form: type or paste it as %s",
				what, shorten(word, 60), printable(shorten(composed, 60)))
		}
	}
	return ""
}

// decomposedInData finds a term that text would match if the graph had its accents composed.
func (w *walk) decomposedInData(text string) string {
	for id := rdf.ID(1); int(id) <= w.graph.Terms(); id++ {
		term := w.graph.Term(id)
		value := term.Value
		if term.Kind == rdf.KindIRI {
			value = value[strings.LastIndexAny(value, "/#:")+1:]
		}
		if len(value) <= 3*len(text) && !norm.NFC.IsNormalString(value) && strings.Contains(text, norm.NFC.String(value)) {
			return fmt.Sprintf("; the data has decomposed accents in %+q, so write it that way", shorten(value, 60))
		}
	}
	return ""
}
