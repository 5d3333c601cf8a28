package action

import (
	"fmt"
	"html"
	"strings"
	"unicode"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// plain shows a term to a reader. It keeps line breaks and tabs, and no other control character.
func plain(term rdf.Term) string {
	text := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, strings.ReplaceAll(term.Value, "\r\n", "\n"))
	switch {
	case term.Kind == rdf.KindBlank:
		return "_:" + text
	case term.Language != "":
		return text + " (" + oneLine(term.Language) + ")"
	}
	return text
}

func textBody(call Call) string {
	if call.Letter != "" {
		return call.Letter
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Navigation %s reached %s\n", call.Navigation, oneLine(plain(call.Node)))
	for _, row := range call.Rows {
		b.WriteString("\n")
		for _, variable := range call.Spec.Vars {
			if term, bound := row[variable]; bound {
				fmt.Fprintf(&b, "%s: %s\n", variable, strings.ReplaceAll(plain(term), "\n", "\n    "))
			}
		}
	}
	return b.String()
}

func htmlBody(call Call) string {
	if call.Letter != "" {
		return "<!DOCTYPE html>\n<html><body>\n<p>" + html.EscapeString(call.Letter) + "</p>\n</body></html>\n"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "<!DOCTYPE html>\n<html><body>\n<p>Navigation %s reached %s</p>\n", html.EscapeString(call.Navigation), htmlTerm(call.Node))
	b.WriteString(`<table border="1" cellpadding="4" style="border-collapse: collapse">` + "\n<tr>")
	for _, variable := range call.Spec.Vars {
		b.WriteString("<th>" + html.EscapeString(variable) + "</th>")
	}
	b.WriteString("</tr>\n")
	for _, row := range call.Rows {
		b.WriteString("<tr>")
		for _, variable := range call.Spec.Vars {
			b.WriteString("<td>" + htmlTerm(row[variable]) + "</td>")
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</table>\n</body></html>\n")
	return b.String()
}

// htmlTerm links http and https IRIs only: any other scheme may be a script.
func htmlTerm(term rdf.Term) string {
	text := html.EscapeString(plain(term))
	if term.Kind == rdf.KindIRI && web.HostOf(term.Value) != "" {
		return `<a href="` + text + `">` + text + "</a>"
	}
	return strings.ReplaceAll(text, "\n", "<br>")
}
