package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// arguments checks the number of arguments, and shows the command's form if it is wrong.
func arguments(count int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < count {
			return fmt.Errorf("an argument is missing\nusage: %s", cmd.UseLine())
		}
		if len(args) > count {
			return fmt.Errorf("unexpected argument %q\nusage: %s", args[count], cmd.UseLine())
		}
		return nil
	}
}

// choice declares a flag that takes one of a few words, the first by default.
func choice(cmd *cobra.Command, name, help string, words ...string) *string {
	value := &choiceValue{word: words[0], words: words}
	cmd.Flags().Var(value, name, help)
	completeWords(cmd, name, words...)
	return &value.word
}

type choiceValue struct {
	word  string
	words []string
}

func (c *choiceValue) String() string { return c.word }
func (c *choiceValue) Type() string   { return strings.Join(c.words, "|") }

func (c *choiceValue) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("choose from %s", strings.Join(c.words, ", "))
	}
	c.word = word
	return nil
}

func completeWords(cmd *cobra.Command, flag string, words ...string) {
	// It fails only for a flag that the command does not have.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}
