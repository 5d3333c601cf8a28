package html

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/net/html/atom"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

var turtleScripts = map[string]turtle.Syntax{
	"text/turtle": turtle.Turtle, "application/trig": turtle.TriG,
	"application/n-triples": turtle.NTriples, "application/n-quads": turtle.NQuads,
}

// readScripts returns the error of the first script that it skipped for want of a context.
func (p *page) readScripts(contexts *jsonld.Contexts) (missingContext error) {
	var script string
	options := rdf.ParseOptions{Base: p.base, Strict: p.options.Strict, Charge: p.builder.Charge, Warn: func(w rdf.Warning) {
		p.report(p.withinScript(script, w))
	}}
	parser := jsonld.NewParser(p.builder, options, contexts)
	for n := range elements(p.root) {
		if p.err != nil {
			break
		}
		if n.DataAtom != atom.Script {
			continue
		}
		var err error
		before, kind := p.builder.Len(), "JSON-LD"
		if syntax, ok := turtleScripts[mediaType(n)]; ok {
			script, kind = p.text(n), syntax.String()
			err = turtle.ParseInto(p.builder, strings.NewReader(unwrapped(withoutCDATA(script), "<!--", "-->")), syntax, options)
		} else if mediaType(n) == "application/ld+json" {
			script = p.text(n)
			err = parser.Parse(p.ctx, []byte(withoutCDATA(script)))
		} else {
			continue
		}
		if syntax, ok := errors.AsType[*rdf.SyntaxError](err); ok {
			fault := p.withinScript(script, rdf.Warning(*syntax))
			if p.options.Strict {
				fault.Message = "in a " + kind + " script: " + fault.Message
				p.err = (*rdf.SyntaxError)(&fault)
			} else {
				fault.Message = "skipped a " + kind + " script: " + fault.Message
				p.report(fault)
			}
		} else if _, ok := errors.AsType[*jsonld.ContextError](err); ok && !p.options.Strict {
			options.Warn(rdf.Warning{Line: 1, Column: 1, Message: fmt.Sprintf("skipped a JSON-LD script: %v", err)})
			if missingContext == nil {
				missingContext = err
			}
		} else if err != nil {
			p.err = err
		} else if p.builder.Len() == before {
			options.Warn(rdf.Warning{Line: 1, Column: 1, Message: "skipped a " + kind + " script that adds no triples"})
		}
	}
	return missingContext
}

// withinScript moves a place in a script to its place in the page.
func (p *page) withinScript(script string, w rdf.Warning) rdf.Warning {
	line, column := p.find(">" + script + "</")
	switch {
	case line == 0 || w.Line == 0:
		return rdf.Warning{Message: w.Message}
	case w.Line == 1:
		w.Column += column
	}
	w.Line += line - 1
	return w
}

// withoutCDATA blanks the wrapper that XHTML templates put around a script, keeping lines and columns.
func withoutCDATA(script string) string {
	for _, wrapper := range [][2]string{
		{"<![CDATA[", "]]>"}, {"//<![CDATA[", "//]]>"}, {"// <![CDATA[", "// ]]>"},
		{"/*<![CDATA[*/", "/*]]>*/"}, {"/* <![CDATA[ */", "/* ]]> */"},
	} {
		script = unwrapped(script, wrapper[0], wrapper[1])
	}
	return script
}

func unwrapped(script, opening, closing string) string {
	if content := strings.TrimSpace(script); !strings.HasPrefix(content, opening) || !strings.HasSuffix(content[len(opening):], closing) {
		return script
	}
	return strings.Replace(script[:strings.LastIndex(script, closing)], opening, strings.Repeat(" ", len(opening)), 1)
}
