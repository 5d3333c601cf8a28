package rdf

import (
	"bytes"
	"strings"
)

// DocumentURL returns iri without its fragment: the address that is dereferenced for it.
func DocumentURL(iri string) string {
	url, _, _ := strings.Cut(iri, "#")
	return url
}

// IsAbsolute reports whether iri begins with a scheme.
func IsAbsolute(iri string) bool { return schemeLength(iri) > 0 }

// schemeLength counts the scheme and its colon, or returns 0.
func schemeLength(iri string) int {
	for i := range len(iri) {
		switch c := iri[i]; {
		case isLetter(c):
		case i > 0 && c == ':':
			return i + 1
		case i > 0 && (isDigit(c) || c == '+' || c == '-' || c == '.'):
		default:
			return 0
		}
	}
	return 0
}

// Resolve resolves ref against base as in RFC 3986, section 5.2. RDF compares IRIs as
// strings, so nothing is normalised or escaped and an absolute ref comes back untouched.
// So does any ref when base is empty.
func Resolve(base, ref string) string {
	if base == "" || IsAbsolute(ref) {
		return ref
	}
	base = DocumentURL(base)
	if ref == "" || ref[0] == '#' {
		return base + ref
	}
	if strings.HasPrefix(ref, "//") {
		ref = base[:schemeLength(base)] + ref
		origin, path, rest := splitPath(ref, schemeLength(base))
		return origin + removeDots(path) + rest
	}
	origin, basePath, _ := splitPath(base, schemeLength(base))
	_, path, rest := splitPath(ref, 0)
	switch {
	case path == "":
		return origin + basePath + rest
	case path[0] == '/':
	case basePath == "" && len(origin) > schemeLength(base):
		path = "/" + path
	default:
		path = basePath[:strings.LastIndexByte(basePath, '/')+1] + path
	}
	return origin + removeDots(path) + rest
}

// splitPath cuts an IRI, whose scheme takes the first start bytes, before and after its path.
func splitPath(iri string, start int) (origin, path, rest string) {
	end := strings.IndexAny(iri, "?#")
	if end < 0 {
		end = len(iri)
	}
	if strings.HasPrefix(iri[start:end], "//") {
		if slash := strings.IndexByte(iri[start+2:end], '/'); slash >= 0 {
			start += 2 + slash
		} else {
			start = end
		}
	}
	return iri[:start], iri[start:end], iri[end:]
}

func removeDots(path string) string {
	if !strings.HasPrefix(path, ".") && !strings.Contains(path, "/.") {
		return path
	}
	out := make([]byte, 0, len(path))
	for path != "" {
		end := strings.IndexByte(path[1:], '/') + 1
		if end == 0 {
			end = len(path)
		}
		segment := path[:end]
		path = path[end:]
		switch segment {
		case ".", "..":
			path = strings.TrimPrefix(path, "/")
		case "/.", "/..":
			if segment == "/.." {
				out = out[:max(0, bytes.LastIndexByte(out, '/'))]
			}
			if path == "" {
				out = append(out, '/')
			}
		default:
			out = append(out, segment...)
		}
	}
	return string(out)
}
