package embedded

import "github.com/nautilod/swget/internal/services/embedded/postgres"

// A command sends one request on the supervisor's socket, and reads replies up to one that has
// Endpoints or Error; all are JSON. The open connection is then its claim on the services. To leave
// it closes its side, and the supervisor closes the other: at once if other commands remain, else
// by exiting.

type request struct {
	Need Need
	// Source comes from the command, whose environment may differ from the supervisor's.
	Source postgres.Source
}

type reply struct {
	Notice    string     `json:",omitempty"`
	Error     string     `json:",omitempty"`
	Endpoints *Endpoints `json:",omitempty"`
	// Exiting is the process ID of a supervisor that has stopped its services.
	Exiting int `json:",omitempty"`
}

const (
	// The command that starts a supervisor hands it the lock and the listening socket.
	lockFD, listenerFD = 3, 4
	// supervisorMark is set in the environment of a process that was started so.
	supervisorMark = "SWGET_SUPERVISOR"
)
