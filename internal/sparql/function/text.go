package function

import (
	"encoding/hex"
	"hash"
	"math"
	"net/url"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

func isPlain(t rdf.Term) bool { return t.Datatype == rdf.XSDString }

func isText(t rdf.Term) bool { return t.Language != "" || isPlain(t) }

// compatible reports whether b may be looked for in a.
func compatible(a, b rdf.Term) bool {
	return isText(a) && (isPlain(b) || b.Language != "" && b.Language == a.Language)
}

// withText returns a string in t's language.
func withText(t rdf.Term, text string) rdf.Term {
	t.Value = text
	return t
}

// withPart is withText for a part of t's text. A short part of a long text is copied: a stored term
// counts against the memory limit by its own length, so it must not keep much more alive.
func withPart(t rdf.Term, part string) rdf.Term {
	if len(t.Value) > 2*len(part)+256 {
		part = strings.Clone(part)
	}
	return withText(t, part)
}

func strLen(_ *Env, args []rdf.Term) rdf.Term {
	if !isText(args[0]) {
		return rdf.Term{}
	}
	return integer(utf8.RuneCountInString(args[0].Value))
}

func substr(_ *Env, args []rdf.Term) rdf.Term {
	start, ok := number(args[1])
	if !ok || !isText(args[0]) {
		return rdf.Term{}
	}
	from, to := xsd.RoundHalfUp(start.Float64()), math.Inf(1)
	if len(args) == 3 {
		length, ok := number(args[2])
		if !ok {
			return rdf.Term{}
		}
		to = from + xsd.RoundHalfUp(length.Float64())
	}
	text := args[0].Value
	begin, position := len(text), 0.0
	for i := range text {
		position++
		if inside := position >= from && position < to; inside {
			begin = min(begin, i)
		} else if begin < i {
			return withPart(args[0], text[begin:i])
		}
	}
	return withPart(args[0], text[begin:])
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// upperCase uses the full Unicode mappings, in which ß becomes SS.
func upperCase(text string) string {
	if isASCII(text) {
		return strings.ToUpper(text)
	}
	return cases.Upper(language.Und).String(text)
}

func lowerCase(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	return cases.Lower(language.Und).String(text)
}

func mapText(f func(string) string) Func {
	return func(env *Env, args []rdf.Term) rdf.Term {
		if !isText(args[0]) || !env.fitsString(len(args[0].Value)) {
			return rdf.Term{}
		}
		return withText(args[0], f(args[0].Value))
	}
}

func textTest(test func(text, part string) bool) Func {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if !compatible(args[0], args[1]) {
			return rdf.Term{}
		}
		return Bool(test(args[0].Value, args[1].Value))
	}
}

func textCut(pick func(before, after string) string) Func {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if !compatible(args[0], args[1]) {
			return rdf.Term{}
		}
		if before, after, found := strings.Cut(args[0].Value, args[1].Value); found {
			return withPart(args[0], pick(before, after))
		}
		return rdf.String("")
	}
}

func encodeForURI(env *Env, args []rdf.Term) rdf.Term {
	if isText(args[0]) && env.fitsString(len(args[0].Value)) {
		if text := strings.ReplaceAll(url.QueryEscape(args[0].Value), "+", "%20"); env.fitsString(len(text)) {
			return rdf.String(text)
		}
	}
	return rdf.Term{}
}

func concat(env *Env, args []rdf.Term) rdf.Term {
	result, size := rdf.String(""), 0
	for i, t := range args {
		switch {
		case !isText(t):
			return rdf.Term{}
		case i == 0:
			result = t
		case t.Language != result.Language:
			result = rdf.String("")
		}
		size += len(t.Value)
	}
	if !env.fitsString(size) {
		return rdf.Term{}
	}
	var text strings.Builder
	text.Grow(size)
	for _, t := range args {
		text.WriteString(t.Value)
	}
	return withText(result, text.String())
}

func langMatches(_ *Env, args []rdf.Term) rdf.Term {
	if !isPlain(args[0]) || !isPlain(args[1]) {
		return rdf.Term{}
	}
	tag, wanted := args[0].Value, args[1].Value
	if wanted == "*" {
		return Bool(tag != "")
	}
	if len(tag) > len(wanted) && tag[len(wanted)] == '-' {
		tag = tag[:len(wanted)]
	}
	return Bool(strings.EqualFold(tag, wanted))
}

func digest(newHash func() hash.Hash) Func {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if !isPlain(args[0]) {
			return rdf.Term{}
		}
		h := newHash()
		h.Write([]byte(args[0].Value))
		return rdf.String(hex.EncodeToString(h.Sum(nil)))
	}
}
