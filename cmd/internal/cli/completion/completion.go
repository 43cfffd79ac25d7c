// Package completion sets up a command's shell completion from what its help already says.
package completion

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Add gives root its completion command. A flag whose placeholder is a|b|c then
// completes those words, one whose placeholder is FILE completes files, and any
// other nothing. A root without commands gains this one only if args ask for it.
func Add(root *cobra.Command, args []string) {
	completeValues(root)
	root.InitDefaultCompletionCmd(args...)
	for _, cmd := range root.Commands() {
		if cmd.Name() == "completion" {
			explain(cmd, root.Name())
		}
	}
}

func completeValues(cmd *cobra.Command) {
	takesFiles := strings.Contains(cmd.Use, "FILE") || strings.Contains(cmd.Use, "DB...")
	if !cmd.HasSubCommands() && !takesFiles {
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		placeholder, _ := pflag.UnquoteUsage(flag)
		if placeholder == "" || placeholder == "FILE" {
			return
		}
		var words []string
		if strings.Contains(placeholder, "|") {
			words = strings.Split(placeholder, "|")
		}
		// This fails only for a flag that has a completion of its own, which it keeps.
		_ = cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	})
	for _, sub := range cmd.Commands() {
		completeValues(sub)
	}
}

var loadCommands = map[string]string{
	"bash":       "source <(%s completion bash)",
	"zsh":        "source <(%s completion zsh)",
	"fish":       "%s completion fish | source",
	"powershell": "%s completion powershell | Out-String | Invoke-Expression",
}

func explain(completion *cobra.Command, program string) {
	var examples, shells []string
	for _, shell := range completion.Commands() {
		shell.Example = "  " + fmt.Sprintf(loadCommands[shell.Name()], program)
		examples, shells = append(examples, shell.Example), append(shells, shell.Name())
	}
	completion.Example = strings.Join(examples, "\n")
	completion.Use = "completion " + strings.Join(shells, "|")
	completion.DisableFlagsInUseLine = true
	completion.Args = cobra.ArbitraryArgs
	// Without this a misspelled shell would be handed the help text to run.
	completion.RunE = func(cmd *cobra.Command, args []string) error {
		return fmt.Errorf("the shell is %q; usage: %s", strings.Join(args, " "), cmd.UseLine())
	}
}
