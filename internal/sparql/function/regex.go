package function

import (
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

// directMatch is the greatest product of text and program size that is matched without a look at the
// context: about a millisecond at worst.
const directMatch = 1 << 17

// Regex is REGEX or REPLACE with its pattern compiled. It is safe for concurrent use.
type Regex struct {
	name, pattern, flags string
	size                 int
	first                *regexp.Regexp
	// later finds a match after the first character, as group 1. That character gives "^" its context.
	later *regexp.Regexp
}

// CompileRegex prepares the named function for a pattern in XPath's syntax.
func CompileRegex(name, pattern, flags string) (*Regex, error) {
	source, size, err := translateRegex(pattern, flags)
	if err != nil {
		return nil, err
	}
	r := &Regex{name: name, pattern: pattern, flags: flags, size: size}
	if r.first, err = regexp.Compile(source); err != nil || name == "REGEX" {
		return r, err
	}
	if r.first.MatchString("") {
		return nil, errors.New("it matches the empty string, which REPLACE does not allow")
	}
	r.later, err = regexp.Compile(`\A(?s:.+?)(` + source + `)`)
	return r, err
}

// Size measures what the pattern costs to compile and to keep.
func (r *Regex) Size() int { return r.size }

// computedRegex is the function for a pattern that is not a constant. It keeps the last one compiled.
func computedRegex(name string, flagsAt int) Func {
	return func(env *Env, args []rdf.Term) rdf.Term {
		pattern, flags := args[1], rdf.String("")
		if len(args) > flagsAt {
			flags = args[flagsAt]
		}
		if !isPlain(pattern) || !isPlain(flags) {
			return rdf.Term{}
		}
		if r := env.regex; r == nil || r.name != name || r.pattern != pattern.Value || r.flags != flags.Value {
			r, err := CompileRegex(name, pattern.Value, flags.Value)
			if limit := (*rdf.LimitError)(nil); errors.As(err, &limit) {
				env.Err = limit
			}
			if !env.Work(checkEvery) || err != nil {
				return rdf.Term{}
			}
			env.regex = r
		}
		return env.regex.Call(env, args)
	}
}

// Call is the function, as a Func. It does not look at the arguments that were compiled.
func (r *Regex) Call(env *Env, args []rdf.Term) rdf.Term {
	text := args[0].Value
	switch {
	case !isText(args[0]):
		return rdf.Term{}
	case r.later != nil:
		return r.replace(env, args[0], args[2])
	case r.direct(env, text):
		return Bool(r.first.MatchString(text))
	}
	return Bool(r.first.MatchReader(&watchedText{env, text, r.size}))
}

func (r *Regex) direct(env *Env, text string) bool {
	return len(text) <= directMatch/r.size && env.Work(1+len(text)*r.size/64)
}

// watchedText ends early when the evaluation must stop, which is the only way to interrupt a match.
type watchedText struct {
	env  *Env
	rest string
	cost int
}

func (w *watchedText) ReadRune() (rune, int, error) {
	if w.rest == "" || !w.env.Work(1+w.cost/64) {
		return 0, 0, io.EOF
	}
	r, size := utf8.DecodeRuneInString(w.rest)
	w.rest = w.rest[size:]
	return r, size, nil
}

// find returns the bounds of the groups of the first match at or after from, as places in the text it returns.
func (r *Regex) find(env *Env, text string, from int) (searched string, groups []int) {
	re := r.first
	if from > 0 {
		_, size := utf8.DecodeLastRuneInString(text[:from])
		re, text = r.later, text[from-size:]
	}
	if r.direct(env, text) {
		groups = re.FindStringSubmatchIndex(text)
	} else {
		groups = re.FindReaderSubmatchIndex(&watchedText{env, text, r.size})
	}
	if from > 0 && groups != nil {
		groups = groups[2:]
	}
	return text, groups
}

func (r *Regex) replace(env *Env, subject, replacement rdf.Term) rdf.Term {
	parts, ok := r.parseReplacement(replacement.Value)
	if !ok || !isPlain(replacement) {
		return rdf.Term{}
	}
	var out strings.Builder
	write := func(s string) {
		if env.Work(1) && env.fitsString(out.Len()+len(s)) {
			out.WriteString(s)
		}
	}
	text, done := subject.Value, 0
	for done < len(text) && env.Err == nil {
		searched, groups := r.find(env, text, done)
		if groups == nil {
			break
		}
		if groups[0] == groups[1] {
			return rdf.Term{} // as with \b: a pattern that can match nothing
		}
		shift := len(text) - len(searched)
		write(text[done : shift+groups[0]])
		for _, part := range parts {
			write(part.text)
			if i := 2 * part.group; i >= 0 && i < len(groups) && groups[i] >= 0 {
				write(searched[groups[i]:groups[i+1]])
			}
		}
		done = shift + groups[1]
	}
	write(text[done:])
	return withText(subject, out.String())
}

// replacementPart is some text, then a group unless that is -1.
type replacementPart struct {
	text  string
	group int
}

func (r *Regex) parseReplacement(text string) (parts []replacementPart, ok bool) {
	for !strings.Contains(r.flags, "q") {
		i := strings.IndexAny(text, `\$`)
		if i < 0 {
			break
		}
		if i+1 == len(text) {
			return nil, false
		}
		before, next, rest := text[:i], text[i+1], text[i+2:]
		switch {
		case text[i] == '\\' && (next == '\\' || next == '$'):
			parts = append(parts, replacementPart{before + string(next), -1})
		case text[i] == '$' && next-'0' <= 9:
			// Further digits belong to the number for as long as there is such a group.
			group := int(next - '0')
			for ; rest != "" && rest[0]-'0' <= 9 && group*10+int(rest[0]-'0') <= r.first.NumSubexp(); rest = rest[1:] {
				group = group*10 + int(rest[0]-'0')
			}
			parts = append(parts, replacementPart{before, group})
		default:
			return nil, false
		}
		text = rest
	}
	return append(parts, replacementPart{text, -1}), true
}
