package function

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"math"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

// Func computes a term from arguments of which none is the zero Term. It does not keep the slice.
type Func func(env *Env, args []rdf.Term) rdf.Term

// Function is an operator, a built-in function or a cast.
type Function struct {
	MinArgs, MaxArgs int
	// Call is nil for BOUND, IF and COALESCE, which the evaluator does: they survive an error in an argument.
	Call Func
}

// Lookup finds a function by its operator, its name in upper case or its IRI.
func Lookup(name string) (Function, bool) {
	if f, ok := builtIn[name]; ok {
		return f, true
	}
	cast := castTo(name)
	return Function{1, 1, cast}, cast != nil
}

// Volatile reports whether two calls with the same arguments may differ.
func Volatile(name string) bool {
	return name == "RAND" || name == "UUID" || name == "STRUUID" || name == "BNODE"
}

var builtIn = map[string]Function{
	"BOUND":    {1, 1, nil},
	"IF":       {3, 3, nil},
	"COALESCE": {0, math.MaxInt, nil},

	"!":  {1, 1, not},
	"=":  {2, 2, func(_ *Env, a []rdf.Term) rdf.Term { return Equal(a[0], a[1]) }},
	"<":  {2, 2, ordering(func(order int) bool { return order < 0 })},
	"<=": {2, 2, ordering(func(order int) bool { return order <= 0 })},
	">":  {2, 2, ordering(func(order int) bool { return order > 0 })},
	">=": {2, 2, ordering(func(order int) bool { return order >= 0 })},
	"+":  {1, 2, sign(func(n xsd.Number) xsd.Number { return n }, xsd.Number.Add)},
	"-":  {1, 2, sign(xsd.Number.Negate, xsd.Number.Subtract)},
	"*":  {2, 2, arithmetic(xsd.Number.Multiply)},
	"/":  {2, 2, arithmetic(quotient)},

	"SAMETERM":  {2, 2, func(_ *Env, a []rdf.Term) rdf.Term { return Bool(a[0] == a[1]) }},
	"ISIRI":     {1, 1, isKind(rdf.KindIRI)},
	"ISURI":     {1, 1, isKind(rdf.KindIRI)},
	"ISBLANK":   {1, 1, isKind(rdf.KindBlank)},
	"ISLITERAL": {1, 1, isKind(rdf.KindLiteral)},
	"ISNUMERIC": {1, 1, isNumeric},
	"STR":       {1, 1, str},
	"LANG":      {1, 1, lang},
	"DATATYPE":  {1, 1, datatype},
	"IRI":       {1, 1, iri},
	"URI":       {1, 1, iri},
	"BNODE":     {0, 1, blankNode},
	"STRDT":     {2, 2, strDatatype},
	"STRLANG":   {2, 2, strLang},
	"UUID":      {0, 0, func(*Env, []rdf.Term) rdf.Term { return rdf.IRI("urn:uuid:" + uuid()) }},
	"STRUUID":   {0, 0, func(*Env, []rdf.Term) rdf.Term { return rdf.String(uuid()) }},

	// Of SPARQL 1.2, what it takes to look into the terms of RDF 1.2.
	"LANGDIR":   {1, 1, langDir},
	"ISTRIPLE":  {1, 1, isKind(rdf.KindTriple)},
	"TRIPLE":    {3, 3, tripleTerm},
	"SUBJECT":   {1, 1, func(_ *Env, a []rdf.Term) rdf.Term { return a[0].Triple().Subject }},
	"PREDICATE": {1, 1, func(_ *Env, a []rdf.Term) rdf.Term { return a[0].Triple().Predicate }},
	"OBJECT":    {1, 1, func(_ *Env, a []rdf.Term) rdf.Term { return a[0].Triple().Object }},

	"STRLEN":         {1, 1, strLen},
	"SUBSTR":         {2, 3, substr},
	"UCASE":          {1, 1, mapText(upperCase)},
	"LCASE":          {1, 1, mapText(lowerCase)},
	"STRSTARTS":      {2, 2, textTest(strings.HasPrefix)},
	"STRENDS":        {2, 2, textTest(strings.HasSuffix)},
	"CONTAINS":       {2, 2, textTest(strings.Contains)},
	"STRBEFORE":      {2, 2, textCut(func(before, _ string) string { return before })},
	"STRAFTER":       {2, 2, textCut(func(_, after string) string { return after })},
	"ENCODE_FOR_URI": {1, 1, encodeForURI},
	"CONCAT":         {0, math.MaxInt, concat},
	"LANGMATCHES":    {2, 2, langMatches},
	"REGEX":          {2, 3, computedRegex("REGEX", 2)},
	"REPLACE":        {3, 4, computedRegex("REPLACE", 3)},

	"ABS":   {1, 1, numeric(xsd.Number.Abs)},
	"ROUND": {1, 1, numeric(xsd.Number.Round)},
	"CEIL":  {1, 1, numeric(xsd.Number.Ceil)},
	"FLOOR": {1, 1, numeric(xsd.Number.Floor)},
	"RAND":  {0, 0, random},

	"NOW":      {0, 0, now},
	"YEAR":     {1, 1, momentPart(xsd.GYear, func(m xsd.Moment) rdf.Term { return integer(m.Year) })},
	"MONTH":    {1, 1, momentPart(xsd.GYearMonth, func(m xsd.Moment) rdf.Term { return integer(m.Month) })},
	"DAY":      {1, 1, momentPart(xsd.Date, func(m xsd.Moment) rdf.Term { return integer(m.Day) })},
	"HOURS":    {1, 1, momentPart(xsd.DateTime, func(m xsd.Moment) rdf.Term { return integer(m.Hour) })},
	"MINUTES":  {1, 1, momentPart(xsd.DateTime, func(m xsd.Moment) rdf.Term { return integer(m.Minute) })},
	"SECONDS":  {1, 1, momentPart(xsd.DateTime, seconds)},
	"TIMEZONE": {1, 1, momentPart(xsd.GYear, timezone)},
	"TZ":       {1, 1, momentPart(xsd.GYear, func(m xsd.Moment) rdf.Term { return rdf.String(m.Zone) })},

	"MD5":    {1, 1, digest(md5.New)},
	"SHA1":   {1, 1, digest(sha1.New)},
	"SHA256": {1, 1, digest(sha256.New)},
	"SHA384": {1, 1, digest(sha512.New384)},
	"SHA512": {1, 1, digest(sha512.New)},
}
