package function

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

func isKind(kind rdf.Kind) Func {
	return func(_ *Env, args []rdf.Term) rdf.Term { return Bool(args[0].Kind == kind) }
}

// hasText reports whether STR has a value for t.
func hasText(t rdf.Term) bool { return t.Kind == rdf.KindIRI || t.Kind == rdf.KindLiteral }

func str(_ *Env, args []rdf.Term) rdf.Term {
	if !hasText(args[0]) {
		return rdf.Term{}
	}
	return rdf.String(args[0].Value)
}

func lang(_ *Env, args []rdf.Term) rdf.Term {
	if args[0].Kind != rdf.KindLiteral {
		return rdf.Term{}
	}
	return rdf.String(args[0].Tag())
}

func langDir(_ *Env, args []rdf.Term) rdf.Term {
	if args[0].Kind != rdf.KindLiteral {
		return rdf.Term{}
	}
	return rdf.String(args[0].Direction())
}

func tripleTerm(env *Env, args []rdf.Term) rdf.Term {
	t, ok := rdf.ParseTripleTerm(rdf.TripleTerm(rdf.Triple{Subject: args[0], Predicate: args[1], Object: args[2]}).Value)
	if !ok || !env.fitsString(len(t.Value)) {
		return rdf.Term{}
	}
	return t
}

func datatype(_ *Env, args []rdf.Term) rdf.Term {
	if args[0].Kind != rdf.KindLiteral {
		return rdf.Term{}
	}
	return rdf.IRI(args[0].Datatype)
}

// NotInIRI reports whether SPARQL's grammar keeps the character out of IRIs.
func NotInIRI(r rune) bool { return r < utf8.RuneSelf && rdf.ForbiddenInIRI(byte(r)) }

func iri(env *Env, args []rdf.Term) rdf.Term {
	t := args[0]
	if t.Kind == rdf.KindIRI {
		return t
	}
	if !isPlain(t) || strings.ContainsFunc(t.Value, NotInIRI) {
		return rdf.Term{}
	}
	if env.Base != "" {
		t.Value = rdf.Resolve(env.Base, t.Value)
	}
	if !rdf.IsAbsolute(t.Value) {
		return rdf.Term{}
	}
	return rdf.IRI(t.Value)
}

func blankNode(env *Env, args []rdf.Term) rdf.Term {
	if env.blankPrefix == "" {
		// Random, so that the node is in no description and in no other evaluation's rows.
		env.blankPrefix = "q" + rand.Text()
	}
	if len(args) == 0 {
		env.blanks++
		return rdf.Blank(fmt.Sprintf("%sn%d", env.blankPrefix, env.blanks))
	}
	if !isPlain(args[0]) {
		return rdf.Term{}
	}
	sum := sha256.Sum256([]byte(args[0].Value))
	return rdf.Blank(fmt.Sprintf("%ss%dx%x", env.blankPrefix, env.Solution, sum[:12]))
}

func strDatatype(_ *Env, args []rdf.Term) rdf.Term {
	if !isPlain(args[0]) || args[1].Kind != rdf.KindIRI || args[1].Value == rdf.LangString || args[1].Value == rdf.DirLangString {
		return rdf.Term{}
	}
	return rdf.Typed(args[0].Value, args[1].Value)
}

func strLang(_ *Env, args []rdf.Term) rdf.Term {
	tag := args[1].Value
	if !isPlain(args[0]) || !isPlain(args[1]) || !rdf.ValidLanguage(tag) {
		return rdf.Term{}
	}
	return rdf.Tagged(args[0].Value, tag)
}

func uuid() string {
	var b [16]byte
	_, _ = rand.Read(b[:]) // documented never to fail
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}
