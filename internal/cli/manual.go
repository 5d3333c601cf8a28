package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// manualCommand is for packagers.
func manualCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "manual",
		Short:  "Print the man page",
		Hidden: true,
		Args:   arguments(0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Print(manual(cmd.Root()))
			return err
		},
	}
}

const manualEnd = `.SH EXIT STATUS
.IP 0
Complete. Dead links are normal.
.IP 1
Failed.
.IP 2
Wrong usage, expression or route file.
.IP 3
Incomplete.
.IP 130
Interrupted: the navigation is paused.
.SH ENVIRONMENT
.TP
.B SWGET_HOME
The data of the embedded services; by default ~/.local/share/swget on Linux.
.TP
.BR SWGET_DATABASE_URL ", " SWGET_TEMPORAL_ADDRESS ", " SWGET_NATS_URL
Each replaces one embedded service.
.SH FILES
.TP
.I /usr/share/doc/swget
The manual, and examples that run offline.
`

// manual sets the help of every command as one page of roff.
func manual(root *cobra.Command) string {
	page := &roff{}
	fmt.Fprintf(page, ".TH SWGET 1 \"\" \"swget %s\"\n.nh\n.ad l\n.SH NAME\nswget \\- %s\n", root.Version, escapeRoff(root.Short))
	page.WriteString(".SH SYNOPSIS\n.B swget\n.I COMMAND\n.RI [ ARGUMENT ...]\n.SH DESCRIPTION\n")
	page.help(root)
	page.WriteString(".SH COMMANDS\n")
	page.commands(root)
	return page.String() + manualEnd
}

type roff struct{ strings.Builder }

// commands describes those below parent.
func (r *roff) commands(parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		if !cmd.IsAvailableCommand() {
			continue
		}
		fmt.Fprintf(r, ".SS %s\n", escapeRoff(cmd.UseLine()))
		r.help(cmd)
		cmd.NonInheritedFlags().VisitAll(r.flag)
		r.commands(cmd)
	}
}

func (r *roff) help(cmd *cobra.Command) {
	text := cmd.Long
	if text == "" {
		text = cmd.Short + "."
	}
	for paragraph := range strings.SplitSeq(strings.TrimSpace(text)+"\n\n"+cmd.Example, "\n\n") {
		// What is indented is laid out by hand.
		if strings.Contains("\n"+paragraph, "\n ") || strings.Contains(paragraph, "\t") {
			fmt.Fprintf(r, ".PP\n.nf\n%s\n.fi\n", escapeRoff(paragraph))
		} else if paragraph != "" {
			fmt.Fprintf(r, ".PP\n%s\n", escapeRoff(paragraph))
		}
	}
}

func (r *roff) flag(flag *pflag.Flag) {
	if flag.Hidden || flag.Name == "help" {
		return
	}
	names := "--" + flag.Name
	if flag.Shorthand != "" {
		names = "-" + flag.Shorthand + ", " + names
	}
	value, meaning := pflag.UnquoteUsage(flag)
	switch flag.DefValue {
	case "", "0", "0s", "false", "[]":
	default:
		meaning += " (default " + flag.DefValue + ")"
	}
	fmt.Fprintf(r, ".TP\n\\fB%s\\fP \\fI%s\\fP\n%s\n", escapeRoff(names), escapeRoff(value), escapeRoff(meaning))
}

// escapeRoff keeps the characters of a command line from being typeset, so that it can be copied.
func escapeRoff(text string) string {
	var escaped strings.Builder
	for i, c := range text {
		switch {
		case c == '.' && (i == 0 || text[i-1] == '\n'):
			escaped.WriteString(`\&.`)
		case c == '-':
			escaped.WriteString(`\-`)
		case c == '\\':
			escaped.WriteString(`\e`)
		case glyphs[c] != "":
			fmt.Fprintf(&escaped, `\[%s]`, glyphs[c])
		case c > '~':
			fmt.Fprintf(&escaped, `\[u%04X]`, c)
		default:
			escaped.WriteRune(c)
		}
	}
	return escaped.String()
}

var glyphs = map[rune]string{'\'': "aq", '`': "ga", '^': "ha", '~': "ti", '"': "dq"}
