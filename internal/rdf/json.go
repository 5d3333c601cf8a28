package rdf

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// jsonTerm is a term in SPARQL's JSON results.
type jsonTerm struct {
	Type      string    `json:"type"`
	Value     jsonValue `json:"value"`
	Language  string    `json:"xml:lang"`
	Direction string    `json:"its:dir"`
	Datatype  string    `json:"datatype"`
}

// jsonValue is a string, or the parts of a triple term.
type jsonValue struct {
	text  string
	parts Triple
}

func (v *jsonValue) UnmarshalJSON(data []byte) error {
	if data[0] == '{' {
		return json.Unmarshal(data, &v.parts)
	}
	return json.Unmarshal(data, &v.text)
}

// MarshalJSON writes t as SPARQL's JSON results do, and the zero Term as null.
func (t Term) MarshalJSON() ([]byte, error) {
	return t.AppendJSON(make([]byte, 0, len(t.Value)+64)), nil
}

// AppendJSON appends what MarshalJSON returns. It leaves <, > and & as they are.
func (t Term) AppendJSON(b []byte) []byte {
	switch k := keyOf(t); {
	case t.IsZero():
		return append(b, "null"...)
	case k.form == formIRI:
		b = appendJSONString(append(b, `{"type":"uri","value":`...), t.Value)
	case k.form == formBlank:
		b = appendJSONString(append(b, `{"type":"bnode","value":`...), t.Value)
	case k.form == formTriple:
		parts := t.Triple()
		b = parts.Subject.AppendJSON(append(b, `{"type":"triple","value":{"subject":`...))
		b = parts.Predicate.AppendJSON(append(b, `,"predicate":`...))
		b = append(parts.Object.AppendJSON(append(b, `,"object":`...)), '}')
	default:
		b = appendJSONString(append(b, `{"type":"literal","value":`...), t.Value)
		if k.form == formTagged {
			b = appendJSONString(append(b, `,"xml:lang":`...), t.Tag())
		}
		if direction := t.Direction(); direction != "" {
			b = appendJSONString(append(b, `,"its:dir":`...), direction)
		}
		if k.form == formTyped {
			b = appendJSONString(append(b, `,"datatype":`...), t.Datatype)
		}
	}
	return append(b, '}')
}

func appendJSONString(b []byte, s string) []byte {
	out := bytes.NewBuffer(b)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes, and a buffer always takes it
	return out.Bytes()[:out.Len()-len("\n")]
}

// UnmarshalJSON reads what MarshalJSON writes.
func (t *Term) UnmarshalJSON(data []byte) error {
	var j *jsonTerm
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	switch {
	case j == nil:
		*t = Term{}
	case j.Type == "triple":
		if *t = TripleTerm(j.Value.parts); t.IsZero() {
			return errors.New("a triple term's value is a subject, a predicate and an object, as RDF allows them")
		}
	case j.Value.parts != Triple{}:
		return fmt.Errorf("the value of a term of type %q is a string", j.Type)
	case j.Type == "uri":
		*t = IRI(j.Value.text)
	case j.Type == "bnode":
		*t = Blank(j.Value.text)
	case j.Type != "literal" && j.Type != "typed-literal":
		return fmt.Errorf("a term's type is uri, bnode, literal or triple, not %q", j.Type)
	case j.Language != "":
		*t = Directed(j.Value.text, j.Language, j.Direction)
	case j.Datatype != "":
		*t = Typed(j.Value.text, j.Datatype)
	default:
		*t = String(j.Value.text)
	}
	return nil
}
