package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/internal/importer"
)

func newImportCommand() *cobra.Command {
	var knees []string
	command := &cobra.Command{
		Use:   "import MODEL",
		Short: "Print the parameter file of a multirotor or a quadruped from its SDF, URDF or MJCF",
		Long: "Print the parameter file of a multirotor or a quadruped from its SDF, URDF or MJCF.\n\n" +
			"MODEL is a file or a model's folder. Included models are looked for beside it and on\n" +
			"GZ_SIM_RESOURCE_PATH. If a figure is missing or unusable, the rest is still printed,\n" +
			"and the exit status is 1. Whatever could change a figure and is not supported is\n" +
			"refused by name, with status 2.",
		Example: "  fmppi import models/x500/model.sdf > x500.yaml\n  fmppi import --knees backward,forward solo12.urdf > solo12.yaml",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runImport(cmd, args[0], knees) },
	}
	command.Flags().StringSliceVar(&knees, "knees", nil, "which way a quadruped's `FRONT,REAR` knees point, each backward or forward (default: from the model)")
	return command
}

func runImport(cmd *cobra.Command, path string, knees []string) error {
	var ways [2]string
	unknown := func(way string) bool { return way != legs.Backward && way != legs.Forward }
	if copy(ways[:], knees); cmd.Flags().Changed("knees") && (len(knees) != len(ways) || slices.ContainsFunc(knees, unknown)) {
		return badInput(fmt.Errorf("--knees is %q, and must be FRONT,REAR with backward or forward for each", strings.Join(knees, ",")))
	}
	result, err := importer.FileWithKnees(path, ways)
	if err != nil {
		return badInput(err)
	}
	if err := printResult(cmd, result, result.YAML()); err != nil {
		return err
	}
	for _, missing := range result.Missing {
		warn(cmd, missing)
	}
	if len(result.Missing) > 0 {
		return fmt.Errorf("the model lacks %d figure(s): add them to the file, or another robot's will be used", len(result.Missing))
	}
	if _, err := load(cmd, userSetup(cmd).WithDefaults(result.Assignments()...)); err != nil {
		return fmt.Errorf("the nodes would refuse these figures: %s", err.Error())
	}
	return nil
}
