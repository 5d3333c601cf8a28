package html

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/nautilod/swget/internal/rdf"
)

// temporalForm has a group for each datatype that a <time> element can have, named after it.
var temporalForm = func() *regexp.Regexp {
	const (
		year  = `-?\d{4,}`
		clock = `\d\d:\d\d:\d\d(?:\.\d+)?`
		zone  = `(?:Z|[+-]\d\d:\d\d)?`
	)
	return regexp.MustCompile(`^(?:` +
		`(?P<dateTime>` + year + `-\d\d-\d\dT` + clock + zone + `)|` +
		`(?P<date>` + year + `-\d\d-\d\d` + zone + `)|` +
		`(?P<time>` + clock + zone + `)|` +
		`(?P<gYearMonth>` + year + `-\d\d` + zone + `)|` +
		`(?P<gYear>` + year + zone + `)|` +
		`(?P<duration>-?P(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?)?))$`)
}()

// temporal returns a date, time or duration with the datatype that its form shows, and other text as it is.
func (p *page) temporal(text, language string) rdf.ID {
	if groups := temporalForm.FindStringSubmatch(text); groups != nil && !strings.HasSuffix(text, "P") && !strings.HasSuffix(text, "T") {
		return p.typed(text, rdf.NamespaceXSD+temporalForm.SubexpNames()[1+slices.Index(groups[1:], text)])
	}
	return p.plain(text, language)
}

// number returns the value of a <data> or <meter> element.
func (p *page) number(text string) rdf.ID {
	for _, datatype := range []string{rdf.NamespaceXSD + "integer", rdf.NamespaceXSD + "double"} {
		if !rdf.IllTyped(rdf.Typed(text, datatype)) {
			return p.typed(text, datatype)
		}
	}
	return p.plain(text, "")
}

// markup returns the content of an element as HTML. For XML, the outermost elements declare their namespace.
func (p *page) markup(n *html.Node, xml bool) string {
	for d := range n.Descendants() {
		if !p.visit(d) || !p.spend(len(d.Data)) {
			return ""
		}
	}
	var out strings.Builder
	for child := range n.ChildNodes() {
		top := *child
		if xml && top.Type == html.ElementNode {
			top.Attr = slices.Concat(top.Attr, p.namespaces(child))
		}
		// Render fails only on a tree that no page gives.
		_ = html.Render(&out, &top)
	}
	return out.String()
}

// namespaces returns the declarations that an element takes from its ancestors.
func (p *page) namespaces(n *html.Node) (declarations []html.Attribute) {
	seen := map[string]bool{}
	for at := n; at != nil && p.visit(at); at = at.Parent {
		for _, a := range at.Attr {
			if (a.Key == "xmlns" || strings.HasPrefix(a.Key, "xmlns:")) && !seen[a.Key] {
				if seen[a.Key] = true; at != n {
					declarations = append(declarations, a)
				}
			}
		}
	}
	if !seen["xmlns"] {
		declarations = append(declarations, html.Attribute{Key: "xmlns", Val: xhtmlNS})
	}
	slices.SortFunc(declarations, func(a, b html.Attribute) int { return cmp.Compare(a.Key, b.Key) })
	return declarations
}
