package routeflag

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// routeFile is the content of a route file. YAML's own typing is not used: a value is read from its text
// as the flag's would be, so that "id: 007" and "timeout: 1.10" mean what they say.
type routeFile struct {
	name   string
	seeds  []seed
	values []assignment
}

const quoteAdvice = "put a value in single quotes if it begins with [ { * & or contains \": \""

var (
	yamlLine  = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	jsonStart = regexp.MustCompile(`^(\s*//.*\n)*\s*\{`)
	lineLead  = regexp.MustCompile(`^[ \x{a0}-]*([\pL\pN_.-]+:\x{a0}+)?`)
)

func readRouteFile(name string, stdin io.Reader) (*routeFile, error) {
	name, text, err := readInput(name, stdin)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) {
			return nil, notUnicode(name, i+1)
		}
	}
	file := &routeFile{name: name}
	root, err := file.parse(tidy(text))
	if err != nil {
		return nil, err
	}
	if root.Kind != yaml.MappingNode {
		return nil, file.errorAt(root, "expected keys such as \"seeds:\" and \"expression:\"; a plain list of seeds goes with --seeds")
	}
	return file, file.eachEntry(root, file.readEntry)
}

// tidy undoes what copying from a web page or a chat does to YAML: code fences, no-break spaces in the
// indentation or after a key, and spaces at line ends, which would make a "|" block another expression to
// --id. It also drops the comment lines that editors allow in JSON. Lines and columns keep their numbers.
func tidy(text string) string {
	// Within one of SPARQL's long strings, all of that could be data.
	if strings.Contains(text, `"""`) || strings.Contains(text, `'''`) {
		return text
	}
	isJSON := jsonStart.MatchString(text)
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if strings.HasPrefix(line, "```") || isJSON && strings.HasPrefix(trim(line), "//") {
			line = ""
		}
		lead := lineLead.FindString(line)
		lines[i] = strings.TrimRightFunc(strings.ReplaceAll(lead, "\u00a0", " ")+line[len(lead):], isBlank)
	}
	return strings.Join(lines, "\n")
}

// parse returns the root of the file's only document.
func (f *routeFile) parse(text string) (*yaml.Node, error) {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, fmt.Errorf("%s is empty: a route file has keys such as \"seeds:\" and \"expression:\"", f.name)
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, f.syntaxError(err, text)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, f.errorAt(document.Content[0], "a second YAML document begins here, and a route file holds one route")
		default:
			root = document.Content[0]
		}
	}
}

func (f *routeFile) syntaxError(err error, text string) error {
	where, message, advice := f.name, err.Error(), "check the indentation, and "+quoteAdvice
	if match := yamlLine.FindStringSubmatch(message); match != nil {
		message = message[len(match[0]):]
		if match[1] != "" {
			where += ", line " + match[1]
		}
	}
	if strings.Contains(text, "\n\t") {
		advice = "indent with spaces, not tabs"
	}
	return fmt.Errorf("%s: not valid YAML: %s; %s", where, message, advice)
}

// eachEntry visits a mapping, and refuses a key that it has twice.
func (f *routeFile) eachEntry(mapping *yaml.Node, visit func(key, value *yaml.Node) error) error {
	lines := map[string]int{}
	for i := 0; i < len(mapping.Content); i += 2 {
		key := mapping.Content[i]
		if key.Kind != yaml.ScalarNode {
			return f.errorAt(key, "expected a key, not %s; %s", describe(key), quoteAdvice)
		}
		key.Value = trim(key.Value)
		if line, ok := lines[key.Value]; ok {
			return f.errorAt(key, "%q is already given on line %d: keep one of the two", key.Value, line)
		}
		lines[key.Value] = key.Line
		if err := visit(key, dealias(mapping.Content[i+1])); err != nil {
			return err
		}
	}
	return nil
}

func (f *routeFile) readEntry(key, value *yaml.Node) error {
	name := key.Value
	if name == "prefixes" {
		name = "prefix"
	}
	all := settings(&draft{})
	s, ok := findSetting(all, name)
	switch {
	case !ok:
		return f.unknownKey(key, all)
	case name == "file":
		return f.errorAt(key, "a route file cannot include another")
	case name == "seeds":
		return f.readSeeds(value)
	case (s.shape == named || name == "dataset" || name == "sparql") && value.Kind == yaml.MappingNode:
		return f.eachEntry(value, func(inner, text *yaml.Node) error {
			return f.add(s, inner.Value, inner.Value+"=", text)
		})
	case s.shape == named || s.shape == list:
		for _, item := range items(value) {
			if err := f.add(s, "an item of "+key.Value, "", item); err != nil {
				return err
			}
		}
		return nil
	}
	return f.add(s, key.Value, "", value)
}

func (f *routeFile) unknownKey(key *yaml.Node, all []setting) error {
	known := []string{"prefixes"}
	for _, s := range all {
		if s.name != "file" {
			known = append(known, s.name)
		}
	}
	if name, ok := meant(key.Value, known); ok {
		return f.errorAt(key, "unknown key %q; did you mean %q?", key.Value, name)
	}
	return f.errorAt(key, "unknown key %q; the keys are seeds, expression, prefixes, define, and the flags that swget run --help lists", key.Value)
}

// add records one value of s, with lead put before its text.
func (f *routeFile) add(s setting, label, lead string, value *yaml.Node) error {
	text, err := f.scalar(label, value)
	if err != nil {
		return err
	}
	_, notBool := parseBool(text)
	if isFile := s.name != "save-graph" || notBool != nil && text != defaultGraph; s.shape == path && isFile {
		text = locate(filepath.Dir(f.name), text)
	} else if s.name == "dataset" {
		lead, text = "", locateDataset(filepath.Dir(f.name), lead+text)
	}
	f.values = append(f.values, assignment{name: s.name, text: lead + text, place: place(f.name, value.Line, value.Column)})
	return nil
}

// readSeeds takes a list, a block of lines, one seed or, as --seeds does, the name of a seed list.
func (f *routeFile) readSeeds(value *yaml.Node) error {
	if value.Kind == yaml.ScalarNode && value.Style == yaml.LiteralStyle {
		f.seeds = seedLines(value.Value, f.name, value.Line+1)
		return nil
	}
	if value.Kind == yaml.ScalarNode && !isNull(value) && (!strings.Contains(value.Value, ":") || filepath.IsAbs(value.Value)) {
		return f.add(setting{name: "seeds", shape: path}, "seeds", "", value)
	}
	for _, item := range items(value) {
		text, err := f.scalar("a seed", item)
		if err != nil {
			return err
		}
		f.seeds = append(f.seeds, seed{text, f.name, item.Line, item.Column})
	}
	return nil
}

func (f *routeFile) scalar(label string, node *yaml.Node) (string, error) {
	if node.Kind != yaml.ScalarNode {
		return "", f.errorAt(node, "%s must be a single value, not %s; %s", label, describe(node), quoteAdvice)
	}
	text := trim(node.Value)
	if isNull(node) || text == "" {
		return "", f.errorAt(node, "%s has no value: give it one or remove it", label)
	}
	return text, nil
}

func (f *routeFile) errorAt(node *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("%s: %s", place(f.name, node.Line, node.Column), fmt.Sprintf(format, args...))
}

// items reads a single value as a list of one, and no value as an empty list.
func items(node *yaml.Node) []*yaml.Node {
	if isNull(node) {
		return nil
	}
	if node.Kind != yaml.SequenceNode {
		return []*yaml.Node{node}
	}
	nodes := make([]*yaml.Node, len(node.Content))
	for i, item := range node.Content {
		nodes[i] = dealias(item)
	}
	return nodes
}

func dealias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

func describe(node *yaml.Node) string {
	if node.Kind == yaml.SequenceNode {
		return "a list"
	}
	return "a mapping"
}
