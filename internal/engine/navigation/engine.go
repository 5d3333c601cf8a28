package navigation

// Engine is a Dswget peer's part in a navigation, for one of its hosts.
type Engine struct {
	Host string `json:"host"`
	// Active is set while the navigation runs and the peer has pairs to answer for. States are those
	// pairs' states.
	Active bool    `json:"active"`
	States []int32 `json:"states,omitempty"`
	// Documents counts those that the peer has answered for.
	Documents int64 `json:"documents"`
	// DelegatedTo lists the hosts whose peers it forwarded pairs to.
	DelegatedTo []string `json:"delegated_to,omitempty"`
	// Lost says why the host is now dereferenced over HTTP.
	Lost string `json:"lost,omitempty"`
}
