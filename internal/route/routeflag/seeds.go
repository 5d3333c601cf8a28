package routeflag

import (
	"fmt"
	"io"
	"strings"

	"github.com/nautilod/swget/internal/nautilod"
)

// seed is a seed as the user wrote it.
type seed struct {
	text string
	// file is empty for an argument, and column 0 in a seed list.
	file         string
	line, column int
}

func place(file string, line, column int) string {
	if column == 0 {
		return fmt.Sprintf("%s, line %d", file, line)
	}
	return fmt.Sprintf("%s, line %d, column %d", file, line, column)
}

func (d *draft) readSeedList(stdin io.Reader, o nautilod.Options) ([]seed, error) {
	name, text, err := readInput(d.seedList, stdin)
	if err != nil {
		return nil, err
	}
	list := sheet{name: name, choice: d.seedsColumn, expands: func(cell string) bool {
		_, err := nautilod.ExpandSeed(cell, d.Route.Expression, o)
		return err == nil
	}}
	seeds, err := list.seeds(text)
	if err == nil && len(seeds) == 0 {
		err = fmt.Errorf("%s has no seeds: write one IRI or prefixed name a line", name)
	}
	d.Warnings = append(d.Warnings, list.warnings...)
	return seeds, err
}

// seedLines reads one seed a line from text, which begins at the given line of file.
func seedLines(text, file string, firstLine int) []seed {
	var seeds []seed
	for i, line := range strings.Split(text, "\n") {
		line = trim(withoutComment(line))
		// A spreadsheet quotes a cell that has a comma.
		if line = unwrap(line, `"`, `"`); line != "" {
			seeds = append(seeds, seed{text: line, file: file, line: firstLine + i})
		}
	}
	return seeds
}

// withoutComment cuts at a # that begins a word: any other is an IRI's fragment.
func withoutComment(line string) string {
	wordStart := true
	for i, r := range line {
		if r == '#' && wordStart {
			return line[:i]
		}
		wordStart = isBlank(r)
	}
	return line
}

// expandSeeds returns absolute IRIs, each once, in the order given.
func expandSeeds(seeds []seed, expression string, o nautilod.Options) ([]string, error) {
	iris := make([]string, 0, len(seeds))
	seen := make(map[string]bool, len(seeds))
	for _, s := range seeds {
		iri, err := nautilod.ExpandSeed(s.text, expression, o)
		if err != nil && s.file != "" {
			err = fmt.Errorf("%s: %w", place(s.file, s.line, s.column), err)
		}
		if err != nil {
			return nil, err
		}
		if !seen[iri] {
			seen[iri] = true
			iris = append(iris, iri)
		}
	}
	return iris, nil
}
