package endpoint

import (
	"encoding/xml"
	"io"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// xmlHolder is an element with one term in it.
type xmlHolder struct {
	Name string  `xml:"name,attr"`
	Term xmlTerm `xml:",any"`
}

type xmlTerm struct {
	XMLName   xml.Name
	Value     string     `xml:",chardata"`
	Datatype  string     `xml:"datatype,attr"`
	Language  string     `xml:"lang,attr"`
	Direction string     `xml:"dir,attr"`
	Subject   *xmlHolder `xml:"subject"`
	Predicate *xmlHolder `xml:"predicate"`
	Object    *xmlHolder `xml:"object"`
}

func (h *xmlHolder) term() rdf.Term {
	if h == nil {
		return rdf.Term{}
	}
	t := h.Term
	if t.XMLName.Local == "triple" {
		return rdf.TripleTerm(rdf.Triple{Subject: t.Subject.term(), Predicate: t.Predicate.term(), Object: t.Object.term()})
	}
	return termOf(t.XMLName.Local, t.Value, t.Datatype, t.Language, t.Direction)
}

func (r *results) readXML(body string) error {
	var document struct {
		XMLName xml.Name `xml:"sparql"`
		Results []struct {
			Bindings []xmlHolder `xml:"binding"`
		} `xml:"results>result"`
	}
	decoder := xml.NewDecoder(strings.NewReader(body))
	// The body is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	if decoder.Decode(&document) != nil || strings.TrimSpace(body[decoder.InputOffset():]) != "" {
		return errNoResults
	}
	for _, result := range document.Results {
		var solution row
		for _, binding := range result.Bindings {
			t := binding.term()
			if t.IsZero() {
				return errNoResults
			}
			r.bind(&solution, binding.Name, t)
		}
		r.add(solution)
	}
	return nil
}
