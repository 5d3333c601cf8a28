package routeflag

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/nautilod"
)

const usage = "the form is swget run SEED... EXPRESSION, as in swget run dbr:Rome '(owl:sameAs)*'"

var (
	webAddress = regexp.MustCompile(`^(?i)https?://\S+$`)
	// Nobody uses a DBpedia resource or a Wikidata entity as a predicate.
	entityName = regexp.MustCompile(`^<?(dbr|wd):[^\s/|*\[]+$`)
	// A capital marks a thing, as in dbp:Canal+, except among Wikidata's properties.
	properName  = regexp.MustCompile(`^[\w-]*:\P{Ll}[^\s|\[]*$`)
	bracketed   = regexp.MustCompile(`^<[^<>\s]+:[^<>\s]+>$`)
	hasOperator = regexp.MustCompile(`^[(^]|[*+\]]$|\||>/|/[<(^]|^<_>|/\w+:`)
	fileName    = regexp.MustCompile(`^[^:<(]+\.(nq|nt|ttl|trig|n3|rdf|owl|jsonld|gz|bz2|xz|zst|zip|txt|csv|ya?ml|json)$`)
)

// arguments are the words of run that are not flags.
type arguments struct {
	words   []string
	options nautilod.Options
	// hasSeeds says that a seed list or route file gives seeds.
	hasSeeds bool
	// bareSaveFlag says that --save-graph was given without "=FILE".
	bareSaveFlag bool
}

// split tells the seeds from the expression, which is the last word unless one is already known.
func (a arguments) split(known string) (seeds []seed, expression string, err error) {
	words := make([]string, len(a.words))
	for i, word := range a.words {
		words[i] = trim(word)
		if err := a.checkWord(words[i]); err != nil {
			return nil, "", err
		}
	}
	switch last := len(words) - 1; {
	case known != "":
		if i := slices.IndexFunc(words, a.isPath); i >= 0 {
			return nil, "", fmt.Errorf("the expression is already given, so %q would be a seed: to replace the expression, use --expression", words[i])
		}
		if len(words) == 0 && !a.hasSeeds {
			return nil, "", errors.New("no seed: give one as an argument, with --seeds FILE, or under \"seeds:\" in the route file")
		}
		expression = known
	case len(words) == 0 && a.hasSeeds:
		return nil, "", errors.New("no expression: give it as an argument, or as \"expression:\" in the route file")
	case len(words) == 0:
		return nil, "", errors.New("no seed and no expression: " + usage)
	default:
		words, expression = words[:last], words[last]
		if err := a.checkOrder(words, expression); err != nil {
			return nil, "", err
		}
	}
	for _, word := range words {
		seeds = append(seeds, seed{text: word})
	}
	return seeds, expression, nil
}

func (a arguments) checkWord(word string) error {
	switch {
	case word == "":
		return errors.New("an argument is empty: " + usage)
	case !utf8.ValidString(word):
		return fmt.Errorf("argument %q is not UTF-8 text: check the terminal's encoding", word)
	case !fileName.MatchString(word):
		return nil
	case strings.HasSuffix(word, ".yaml"), strings.HasSuffix(word, ".yml"):
		return fmt.Errorf("%s is neither a seed nor an expression: to read a route file, write -f %[1]s", word)
	case a.bareSaveFlag:
		return fmt.Errorf("%s is neither a seed nor an expression: to save the graph there, write --save-graph=%[1]s", word)
	}
	return fmt.Errorf("%s is neither a seed nor an expression: RDF to navigate goes after --dataset, a saved Web after "+
		"--replay, a seed list after --seeds, and a seed on the Web begins with https://", word)
}

// checkOrder explains a command line whose last word is not the expression, or that has no seed.
func (a arguments) checkOrder(seeds []string, last string) error {
	isSeed := webAddress.MatchString(last) || a.isEntity(last)
	if i := slices.IndexFunc(seeds, a.isPath); i >= 0 {
		if isSeed || bracketed.MatchString(last) {
			return fmt.Errorf("%q looks like the expression and %q like a seed: the seeds come first, and the expression last", seeds[i], last)
		}
		return fmt.Errorf("%q looks like part of the expression, not like a seed: put the whole expression in single quotes", seeds[i])
	}
	switch alone := len(seeds) == 0 && !a.hasSeeds; {
	case alone && (a.isPath(last) || !isSeed && !a.expands(last)):
		return fmt.Errorf("%q is the only argument, and both a seed and an expression are needed: %s", last, usage)
	case alone:
		return fmt.Errorf("no expression follows the seed %q: %s", last, usage)
	case webAddress.MatchString(last):
		return fmt.Errorf("the last argument must be the expression, and %q looks like a seed: "+
			"put the expression last or, if that is a predicate, write it as '<%[1]s>'", last)
	case isSeed:
		return fmt.Errorf("the last argument must be the expression, and %q looks like a seed: %s", last, usage)
	}
	return nil
}

// isPath reports whether word is an expression with an operator. A lone predicate could also be a seed,
// and so could dbr:C++.
func (a arguments) isPath(word string) bool {
	if !hasOperator.MatchString(word) || bracketed.MatchString(word) || webAddress.MatchString(word) || a.isEntity(word) {
		return false
	}
	if properName.MatchString(word) && !strings.HasPrefix(word, "wdt:") {
		return false
	}
	_, err := nautilod.Compile(word, a.options)
	return err == nil
}

func (a arguments) isEntity(word string) bool {
	match := entityName.FindStringSubmatch(word)
	return match != nil && a.options.Prefixes[match[1]] == ""
}

func (a arguments) expands(word string) bool {
	_, err := nautilod.ExpandSeed(word, "", a.options)
	return err == nil
}
