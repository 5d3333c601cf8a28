package route

// Source is a dataset or a SPARQL endpoint.
type Source struct {
	// Host is read as one of Domains is. A source without one describes every node that no other does.
	Host string `json:"host,omitempty"`
	// Location is an absolute path or a URL, without credentials.
	Location string `json:"location"`
}
