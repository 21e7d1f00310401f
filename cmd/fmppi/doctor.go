package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/internal/doctor"
)

func newDoctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Watch the running nodes, and say what is wrong and how to fix it (needs ROS 2)",
		Long: "Watch the running nodes for a few seconds, and say what is wrong and how to fix it. This only listens and reads.\n" +
			"It examines every controller in the ROS 2 domain, or with --namespace the one there.\n\n" +
			"The exit status is 0 if nothing is wrong, 1 if something is, and 2 for bad input or without ROS 2.",
		Example: "  fmppi doctor\n  fmppi doctor --namespace /uav1 --seconds 10 --json",
		Args:    cobra.NoArgs,
	}
	seconds := cmd.Flags().Float64("seconds", doctor.DefaultSeconds, doctor.SecondsUsage)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if cmd.Flags().Changed("params") || cmd.Flags().Changed("set") {
			return badInputf("doctor reads the parameters from the running nodes, and takes no --params or --set: fmppi check tests a file")
		}
		options := doctor.Options{Namespace: userSetup(cmd).Namespace, Seconds: *seconds}
		if err := options.Check(); err != nil {
			return badInput(err)
		}
		program, err := findExaminer()
		if err != nil {
			return badInput(err)
		}
		examiner := exec.Command(program, "--namespace="+options.Namespace, fmt.Sprint("--seconds=", options.Seconds), fmt.Sprint("--json=", wantsJSON(cmd)))
		examiner.Stdout, examiner.Stderr = cmd.OutOrStdout(), cmd.ErrOrStderr()
		return examinerError(program, examiner.Run())
	}
	return cmd
}

// findExaminer looks for the program that links ROS 2, which this one must not. A tool that was built by Go alone, or
// installed as a symbolic link, has none in its own prefix, and takes that of a sourced workspace.
func findExaminer() (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	const inPrefix = "lib/fmppi/doctor"
	own := filepath.Dir(filepath.Dir(self))
	for _, prefix := range append([]string{own}, filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH"))...) {
		if program, err := exec.LookPath(filepath.Join(prefix, inPrefix)); err == nil && filepath.IsAbs(prefix) {
			return program, nil
		}
	}
	return "", fmt.Errorf("doctor needs the ROS 2 package fmppi, and there is no %s in %s or on AMENT_PREFIX_PATH: build the package with colcon or make build, and source it", inPrefix, own)
}

func examinerError(program string, err error) error {
	const unloadable = 127 // the dynamic loader's status
	exit, ran := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil:
		return nil
	case ran && exit.ExitCode() == unloadable:
		return badInputf("doctor needs ROS 2, whose libraries cannot be loaded: source ROS 2 and fmppi's workspace, or in a clone, env.sh")
	case ran && exit.Exited():
		return exitStatus(exit.ExitCode())
	}
	return fmt.Errorf("%s: %w", program, err)
}
