package decode

import (
	"bytes"
	"path"
	"regexp"
	"strings"
)

// Syntax names a way of writing RDF.
type Syntax string

// The syntaxes that can be read. N3 is read as far as it is Turtle.
const (
	Turtle   Syntax = "Turtle"
	TriG     Syntax = "TriG"
	NTriples Syntax = "N-Triples"
	NQuads   Syntax = "N-Quads"
	RDFXML   Syntax = "RDF/XML"
	JSONLD   Syntax = "JSON-LD"
	HTML     Syntax = "HTML"
)

func (s Syntax) isTurtleFamily() bool { return s == Turtle || s == TriG || s.isLineBased() }

func (s Syntax) isLineBased() bool { return s == NTriples || s == NQuads }

const space = " \t\r\n"

// SyntaxOfType returns the syntax that a Content-Type names, or "".
func SyntaxOfType(contentType string) Syntax {
	switch mediaType(contentType) {
	case "text/turtle", "application/x-turtle", "application/turtle", "text/n3", "text/rdf+n3", "application/n3":
		return Turtle
	case "application/trig", "application/x-trig":
		return TriG
	case "application/n-triples", "text/ntriples":
		return NTriples
	case "application/n-quads", "text/x-nquads", "text/nquads":
		return NQuads
	case "application/rdf+xml":
		return RDFXML
	case "application/ld+json", "application/activity+json":
		return JSONLD
	case "text/html", "application/xhtml+xml":
		return HTML
	}
	return ""
}

func mediaType(contentType string) string {
	name, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(name))
}

// IsNamedRDF reports whether a path or URL ends as the name of an RDF file does.
func IsNamedRDF(name string) bool {
	syntax := syntaxOfName(name)
	return syntax != "" && syntax != HTML
}

func syntaxOfName(name string) Syntax {
	switch extension := path.Ext(name); strings.ToLower(extension) {
	case ".gz", ".zst", ".bz2":
		return syntaxOfName(strings.TrimSuffix(name, extension))
	case ".ttl", ".n3":
		return Turtle
	case ".trig":
		return TriG
	case ".nt":
		return NTriples
	case ".nq":
		return NQuads
	case ".rdf", ".owl", ".rdfs":
		return RDFXML
	case ".jsonld":
		return JSONLD
	case ".html", ".htm", ".xhtml":
		return HTML
	}
	return ""
}

// detect returns the syntax that a document's head shows, with the claimed one to settle what it leaves open.
// Without sure, the head showed nothing and the claim is all there is. No syntax means that it is not RDF.
func detect(head []byte, whole bool, claimed Syntax) (syntax Syntax, sure bool) {
	head = bytes.TrimLeft(head, space)
	switch {
	case len(head) == 0 && !whole && claimed == "":
		return Turtle, false
	case len(head) == 0:
		return claimed, false
	case isMarkup(head) && !isJSON(head):
		return detectMarkup(head, claimed), true
	case isJSON(head):
		if claimed == JSONLD || jsonKeyword.Match(head) {
			return JSONLD, true
		}
		if claimed.isTurtleFamily() && !bytes.Contains(head, []byte(`"`)) {
			return claimed, false
		}
		return "", true
	}
	if syntax := detectStatements(head, whole, claimed); syntax != "" {
		return syntax, true
	}
	return claimed, false
}

var (
	jsonKeyword = regexp.MustCompile(`"@(context|id|graph|type)"\s*:`)
	// A first tag with an attribute cannot be an IRI, even one with a space in it.
	tagWithAttribute = regexp.MustCompile(`^<[\pL_][-\pL\d_.:]*\s+[-\pL\d_.:\s]*=`)
	bareTag          = regexp.MustCompile(`^<([\pL_][-\pL\d_.:]*)\s*/?>`)
	htmlTag          = regexp.MustCompile(`(?i)^<(!doctype\s+html|(html|head|body|meta|link|script|title|div|span|p|h1|br|center|main|article|section|table)[\s/>])`)
	instruction      = regexp.MustCompile(`^<\?[\pL_][-\pL\d_.:]*(\s|\?>)`)
	rdfElement       = regexp.MustCompile(`<([-\w.]+:)?RDF[\s>]`)
	// commentedJSON begins with comments or a wrapper, or has comments before its first key.
	commentedJSON = regexp.MustCompile(`^(?:\s|` + jsonComment + `|<!--|<!\[CDATA\[)*[\[{](?:[\s\[{,]|` + jsonComment + `)*"`)
	rdfAttribute  = regexp.MustCompile(`\s\w+:(about|ID|nodeID)\s*=`)
)

const jsonComment = `//[^\n]*\n|/\*(?s:.*?)\*/`

// isMarkup tells XML and HTML from Turtle that begins with an IRI.
func isMarkup(head []byte) bool {
	if len(head) < 2 || head[0] != '<' || bytes.HasPrefix(head, []byte("<http:/")) || bytes.HasPrefix(head, []byte("<https:/")) {
		return false
	}
	if bytes.HasPrefix(head, []byte("<?xml")) || head[1] == '!' || head[1] == '?' && instruction.Match(head) || tagWithAttribute.Match(head) {
		return true
	}
	m := bareTag.FindSubmatch(head)
	return m != nil && (bytes.EqualFold(m[1], []byte("html")) || bytes.Contains(head, []byte("</"+string(m[1])+">")) || rdfElement.Match(head))
}

func isJSON(head []byte) bool {
	rest := bytes.TrimLeft(head, "[]{},"+space)
	if (head[0] == '{' || head[0] == '[') && (len(rest) == 0 || rest[0] == '"') {
		return true
	}
	return (bytes.HasPrefix(rest, []byte("/")) || bytes.HasPrefix(head, []byte("<!"))) && commentedJSON.Match(head)
}

func detectMarkup(head []byte, claimed Syntax) Syntax {
	root := rootTag(head)
	name := root
	if i := bytes.IndexAny(root, "/>"+space); i >= 0 {
		name = root[:i]
	}
	mentionsRDF := bytes.Contains(head, []byte("http://www.w3.org/1999/02/22-rdf-syntax-ns#"))
	wrapsRDF := mentionsRDF && !bytes.HasSuffix(name, []byte("RDF")) && rdfElement.Match(head)
	switch {
	case string(name) == "<RDF" || bytes.HasSuffix(name, []byte(":RDF")):
		return RDFXML
	case htmlTag.Match(root):
		return HTML
	case mentionsRDF && (root == nil || rdfAttribute.Match(root)):
		return RDFXML
	case claimed == HTML && (!wrapsRDF || head[1] != '?'):
		return HTML
	case wrapsRDF:
		return RDFXML
	case string(name) == "<svg" || string(name) == "<rss" || string(name) == "<feed":
		return ""
	case claimed == RDFXML && (root == nil || bytes.Contains(root, []byte("xmlns"))):
		return RDFXML
	}
	return ""
}

// rootTag returns the first start tag or HTML's DOCTYPE, or nil if the head ends before it.
func rootTag(head []byte) []byte {
	for {
		i := bytes.IndexByte(head, '<')
		if i < 0 || i+1 == len(head) {
			return nil
		}
		head = head[i:]
		switch {
		case bytes.HasPrefix(head, []byte("<!--")):
			_, head, _ = bytes.Cut(head, []byte("-->"))
		case head[1] == '?':
			// HTML ends it at the first >, and XML at the first ?>.
			var closed bool
			rest := head
			if _, head, closed = bytes.Cut(rest, []byte("?>")); !closed {
				_, head, _ = bytes.Cut(rest, []byte(">"))
			}
		case head[1] == '!' && !htmlTag.Match(head):
			// A DOCTYPE's subset is taken as further declarations.
			head = head[tagLength(head, ">["):]
		default:
			return head[:tagLength(head, ">")]
		}
	}
}

// tagLength returns the length of text up to the first of ends that stands outside quotes.
func tagLength(text []byte, ends string) int {
	var quote byte
	for i, c := range text {
		switch {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case strings.IndexByte(ends, c) >= 0:
			return i + 1
		}
	}
	return len(text)
}

const (
	resource = `(?:<[^<>]*>|_:\S+)`
	literal  = `"(?:[^"\\]|\\.)*"(?:@[-\w]+|\^\^<[^<>]*>)?`
	// subject and afterSubject begin a statement of Turtle, or a graph of TriG, that needs no prefix.
	subject      = `(?:<[^<>\s]*>|_:\S+|\[\s*\]|\([^()\pL]*\)|\(\s*[<"][^()]*\))`
	afterSubject = `(?:$|\{|a\s+<|a$|<[^<>/\s][^<>\s]*[/#:][^<>\s]*>|<[^<>\s]*>.*[.;,}]$)`
	triple       = `^` + resource + `\s*<[^<>]*>\s*(?:` + resource + `|` + literal + `|<<\(.*\)>>)\s*`
)

var (
	tripleLine    = regexp.MustCompile(triple + `\.\s*(?:#.*)?$`)
	quadLine      = regexp.MustCompile(triple + resource + `\s*\.\s*(?:#.*)?$`)
	directive     = regexp.MustCompile(`(?i)^@?(?:prefix\s+\S*:|base)\s*<`)
	version       = regexp.MustCompile(`(?i)^@?version\s*["'][^"']*["']\s*\.?$`)
	statementLine = regexp.MustCompile(`^(?:\{\s*|(?i:graph)\s*)?` + subject + `\s*` + afterSubject + `|^\[\s*(?:a\s+)?<|^(?:<<\s*)+` + resource)
	graphOpening  = regexp.MustCompile(`(?m)^\s*(?:(?i:graph)\s+)?[^\s"'#]*\s*\{(?:[^|]|$)`)
)

// detectStatements tells the members of the Turtle family apart, and returns "" if no line looks like one.
func detectStatements(head []byte, whole bool, claimed Syntax) Syntax {
	// A few lines are enough, and most documents show themselves in the first.
	const enough = 50
	var triples, turtle, other int
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = bytes.Trim(line, space)
		switch {
		case len(line) == 0 || line[0] == '#' || version.Match(line):
		case bytes.HasPrefix(line, []byte("@prefix ")) || directive.Match(line):
			return turtleOrTriG(head, claimed)
		case quadLine.Match(line):
			return NQuads
		case tripleLine.Match(line):
			triples++
		case statementLine.Match(line):
			turtle++
		default:
			other++
		}
		if triples+turtle+other == enough || triples > 0 && claimed == Turtle {
			whole = false
			break
		}
	}
	switch {
	case triples+turtle == 0 && (other > 0 || claimed == "" && whole):
		return ""
	case triples+turtle == 0 && claimed != "" && !claimed.isTurtleFamily():
		return ""
	case claimed.isLineBased() && turtle <= triples:
		return claimed
	case triples > 0 && turtle+other == 0 && whole && claimed != TriG:
		return NTriples
	}
	return turtleOrTriG(head, claimed)
}

func turtleOrTriG(head []byte, claimed Syntax) Syntax {
	if claimed == TriG || claimed != Turtle && bytes.IndexByte(head, '{') >= 0 && graphOpening.Match(head) {
		return TriG
	}
	return Turtle
}
