// Package xsd reads, compares and writes the values of XML Schema datatypes: booleans, numbers of
// any length, and dates. Reading and comparing allocate nothing.
package xsd

import "strings"

// Namespace starts the IRI of every datatype here.
const Namespace = "http://www.w3.org/2001/XMLSchema#"

// The datatypes that have no Go type of their own in this package.
const (
	Boolean         = Namespace + "boolean"
	DayTimeDuration = Namespace + "dayTimeDuration"
)

// ParseBoolean reads the lexical form of an xsd:boolean.
func ParseBoolean(text string) (value, ok bool) {
	switch text {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	}
	return false, false
}

// localName returns "" for a datatype of another namespace.
func localName(datatype string) string {
	if name, ok := strings.CutPrefix(datatype, Namespace); ok {
		return name
	}
	return ""
}

func cutDigits(text string) (digits, rest string) {
	i := 0
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	return text[:i], text[i:]
}

func cutSign(text string) (negative bool, rest string) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}
