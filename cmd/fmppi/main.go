// Command fmppi checks parameter files, and solves, times and simulates with them. It needs no ROS.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/fmppi/fmppi/internal/text"
	"github.com/spf13/cobra"

	_ "github.com/fmppi/fmppi/internal/sim/all" // the built-in robots
)

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "fmppi",
		Short: "Check, solve, time and simulate Feedback-MPPI controllers, without ROS",
		Long: "Check, solve, time and simulate Feedback-MPPI controllers, without ROS.\n\n" +
			"The exit status is 0 on success, 1 when the job failed and 2 for bad input.",
		Version:      version,
		SilenceUsage: true, SilenceErrors: true,
	}
	addCommonFlags(root)
	root.AddCommand(
		newCheckCommand(),
		newSolveCommand(),
		newBenchCommand(),
		newSimCommand(),
		newStudyCommand(),
		newReplayCommand(),
		newImportCommand(),
		newIdentifyCommand(),
		newDoctorCommand(),
		newVersionCommand(),
	)
	return root
}

// run returns the exit status.
func run(args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// An error before a job starts is in the command line.
	started := false
	for _, command := range root.Commands() {
		job := command.RunE
		command.RunE = func(cmd *cobra.Command, args []string) error {
			started = true
			return job(cmd, args)
		}
	}
	command, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	if status, told := errors.AsType[exitStatus](err); told {
		return int(status)
	}
	root.PrintErrln("error:", text.Lines(err.Error()))
	if !started {
		root.PrintErrf("See '%s --help'.\n", command.CommandPath())
	}
	if !started || errors.As(err, new(inputError)) {
		return 2
	}
	return 1
}

// inputError is the user's to mend, and gives exit status 2. Any other error of a job gives 1.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// exitStatus ends a job that has said all there is to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func badInput(err error) error { return inputError{err} }

func badInputf(format string, args ...any) error { return badInput(fmt.Errorf(format, args...)) }
