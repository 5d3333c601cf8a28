package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

// page is a file of the manual, named from the checkout's root.
type page struct{ name, text string }

func readPage(t *testing.T, name string) page {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(e2e.Root(), name))
	if err != nil {
		t.Fatal(err)
	}
	return page{name, string(text)}
}

func manual(t *testing.T) []page {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(e2e.Root(), "docs", "*.md"))
	if len(paths) == 0 {
		t.Fatalf("no docs: %v", err)
	}
	pages := []page{readPage(t, "README.md"), readPage(t, "examples/README.md")}
	for _, path := range paths {
		pages = append(pages, readPage(t, "docs/"+filepath.Base(path)))
	}
	return pages
}

type block struct{ language, text string }

var fenced = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```")

func (p page) blocks() (blocks []block) {
	for _, match := range fenced.FindAllStringSubmatch(p.text, -1) {
		blocks = append(blocks, block{match[1], match[2]})
	}
	return blocks
}

// command is what follows a prompt, with the output that the page shows for it.
type command struct {
	line  string
	shown []string
}

func (c command) unfinished() bool {
	if strings.Contains(c.line, "<<'EOF'") {
		return !strings.HasSuffix(c.line, "\nEOF")
	}
	return strings.HasSuffix(c.line, `\`) || strings.Count(c.line, "'")%2 == 1 || strings.Count(c.line, `"`)%2 == 1
}

func commands(console string) (all []command) {
	for line := range strings.SplitSeq(strings.TrimSuffix(console, "\n"), "\n") {
		switch last := len(all) - 1; {
		case last >= 0 && all[last].unfinished():
			all[last].line += "\n" + line
		case last < 0 || strings.HasPrefix(line, "$ "):
			all = append(all, command{line: strings.TrimPrefix(line, "$ ")})
		default:
			all[last].shown = append(all[last].shown, line)
		}
	}
	return all
}

var (
	link        = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor = regexp.MustCompile(`[^\w -]`)
)

func (p page) prose() string { return fenced.ReplaceAllString(p.text, "") }

func (p page) anchors() (anchors []string) {
	for _, match := range heading.FindAllStringSubmatch(p.prose(), -1) {
		anchors = append(anchors, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return anchors
}

func TestLinks(t *testing.T) {
	readme := readPage(t, "README.md")
	for _, p := range manual(t) {
		if p != readme && !strings.Contains(readme.text, "("+p.name+")") {
			t.Errorf("the README does not link to %s", p.name)
		}
		for _, match := range link.FindAllStringSubmatch(p.prose(), -1) {
			target, anchor := p.name, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(p.name), match[1])
			}
			if _, err := os.Stat(filepath.Join(e2e.Root(), target)); err != nil {
				t.Errorf("%s: %v", p.name, err)
			} else if anchor != "" && !slices.Contains(readPage(t, target).anchors(), anchor) {
				t.Errorf("%s: %s has no heading #%s", p.name, target, anchor)
			}
		}
	}
}
