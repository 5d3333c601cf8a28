package routeflag

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// Seeds have a colon before any dot, and expressions have operators, so neither is taken for a host.
	hostWord    = regexp.MustCompile(`^(\*?\.)?([\pL\pN_-]+(\.[\pL\pN_-]+)+\.?|localhost)(:\d+)?$`)
	commandWord = regexp.MustCompile(`^[\pL\pN_-]*$`)
)

// PaperForm rewrites a command line, without the program's name, from the paper's form to ours.
//
// It puts "run" before a line that has a seed or a route file in place of a command. Wherever they stand,
// it respells -saveGraph, -maxDerTriples and the like, and makes one argument of the hosts after -domains,
// whatever the shell did to their braces.
func PaperForm(args []string, isCommand func(string) bool) []string {
	// Shell completion is asked about unfinished words.
	if len(args) == 0 || strings.HasPrefix(args[0], "__complete") {
		return args
	}
	all := settings(&draft{})
	var line, words []string
	hasSource := false
	for rest := args; len(rest) > 0; {
		arg := rest[0]
		rest = rest[1:]
		if arg == "--" {
			line, words = append(append(line, arg), rest...), append(words, rest...)
			break
		}
		s, flag, ok := respell(all, arg)
		if !ok {
			line = append(line, arg)
			if !strings.HasPrefix(arg, "-") {
				words = append(words, arg)
			}
			continue
		}
		hasSource = hasSource || s.name == "file" || s.name == "seeds" || s.name == "expression"
		var value []string
		flag, value, rest = takeValue(s, flag, rest)
		line = append(append(line, flag), value...)
	}
	if !slices.ContainsFunc(words, isCommand) && (len(words) > 0 && !commandWord.MatchString(words[0]) ||
		hasSource && (len(words) == 0 || words[0] == "a")) {
		return append([]string{"run"}, line...)
	}
	return line
}

// respell recognises one of our flags. A long name is also taken in camel case and after a single dash,
// where pflag would read -format as -f ormat.
func respell(all []setting, arg string) (s setting, flag string, ok bool) {
	if !strings.HasPrefix(arg, "-") {
		return setting{}, "", false
	}
	name, _, _ := strings.Cut(arg, "=")
	for _, s := range all {
		if short := shorthand(s.name); short != "" && name == "-"+short {
			return s, arg, true
		}
		if bare := strings.TrimLeft(name, "-"); bare == s.name || strings.EqualFold(bare, fold(s.name)) {
			return s, "--" + s.name + arg[len(name):], true
		}
	}
	return setting{}, "", false
}

// takeValue moves from rest the words that belong to a flag.
func takeValue(s setting, flag string, rest []string) (newFlag string, value, remaining []string) {
	switch {
	case len(rest) == 0 || s.shape == toggle || strings.Contains(flag, "="):
		return flag, nil, rest
	case s.name == "save-graph":
		// The paper's table has it as a boolean parameter.
		if word := strings.ToLower(rest[0]); word == "true" || word == "false" {
			return flag + "=" + word, nil, rest[1:]
		}
		return flag, nil, rest
	case s.name == "domains":
		n := 1
		for n < len(rest) && continuesDomains(strings.Join(rest[:n], " "), rest[n]) {
			n++
		}
		return flag, []string{strings.Join(domainWords(strings.Join(rest[:n], ",")), ",")}, rest[n:]
	}
	return flag, rest[:1], rest[1:]
}

func continuesDomains(before, next string) bool {
	switch {
	case strings.HasPrefix(next, "-"), strings.Contains(before, "}"):
		return false
	case strings.Contains(before, "{"):
		return true
	}
	return !slices.ContainsFunc(domainWords(next), func(word string) bool { return !hostWord.MatchString(word) })
}
