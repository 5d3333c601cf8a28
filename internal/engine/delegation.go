package engine

// Delegation is what peers added to the handling of one document.
type Delegation struct {
	// Host is set if its peer answered for the document.
	Host string
	// Onward are the findings in other documents that peers have already taken the walk to.
	Onward []Finding
	// Bytes is the traffic of peers' messages that has not been counted yet.
	Bytes int64
}
