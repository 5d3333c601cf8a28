package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/nautilod/suggest"
)

// otherNames has, for our commands, what other tools call them. The first entry that exists where the
// word was typed is offered.
var otherNames = []struct {
	command string
	names   []string
}{
	{"prune", []string{"rm", "remove", "delete", "del", "drop", "purge", "clean", "cleanup", "gc"}},
	{"remove", []string{"rm", "delete", "del", "drop", "prune", "cancel"}},
	{"list", []string{"ls", "ps", "history", "navigations", "jobs", "runs"}},
	{"status", []string{"show", "info", "inspect", "stat", "stats", "summary", "report", "log", "logs"}},
	{"show", []string{"status", "info", "inspect", "describe", "get"}},
	{"status --watch", []string{"watch", "wait", "top"}},
	{"results --follow", []string{"tail", "follow", "attach"}},
	{"results", []string{"cat", "print", "output"}},
	{"pause", []string{"stop", "suspend", "halt", "disable"}},
	{"cancel", []string{"kill", "abort", "terminate"}},
	{"resume", []string{"continue", "unpause", "restart", "retry", "enable"}},
	{"run", []string{"start", "crawl", "navigate", "harvest", "new"}},
	{"trigger", []string{"run", "start", "now"}},
	{"add", []string{"new", "create"}},
	{"describe", []string{"get", "fetch", "dereference", "deref", "parse"}},
	{"export", []string{"dump", "save", "download"}},
	{"diff", []string{"compare", "changes"}},
	{"query", []string{"sparql", "select", "ask"}},
	{"sql", []string{"psql", "db"}},
	{"schedule", []string{"cron", "every"}},
	{"serve", []string{"ui", "web", "daemon", "up"}},
}

// checkCommand refuses a word that stands where a command should and is none, before cobra can
// complain of that command's flags.
func checkCommand(parent *cobra.Command, args []string) error {
	if len(args) == 0 || !parent.HasSubCommands() || strings.HasPrefix(args[0], "-") {
		return nil
	}
	word := args[0]
	var names []string
	for _, cmd := range parent.Commands() {
		if cmd.Name() == word || cmd.HasAlias(word) {
			return checkCommand(cmd, args[1:])
		}
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	if isCommand(parent, word) {
		return nil
	}
	message := fmt.Sprintf("unknown command %q for %q", word, parent.CommandPath())
	if meant, ok := meantCommand(strings.ToLower(word), names); ok {
		message += fmt.Sprintf("; did you mean %s %s?", parent.CommandPath(), meant)
	}
	return errors.New(message + "\nchoose from " + strings.Join(names, ", "))
}

func meantCommand(word string, names []string) (string, bool) {
	for _, other := range otherNames {
		if name, _, _ := strings.Cut(other.command, " "); slices.Contains(names, name) && slices.Contains(other.names, word) {
			return other.command, true
		}
	}
	if longer := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, word) }); len(longer) == 1 {
		return longer[0], true
	}
	return suggest.Nearest(word, names)
}
