package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/internal/importer"
)

func newImportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "import MODEL",
		Short: "Print the parameter file of a multirotor or a quadruped from its SDF or URDF",
		Long: "Print the parameter file of a multirotor or a quadruped from its SDF or URDF.\n\n" +
			"MODEL is a file or a model's folder. Included models are looked for beside it and on\n" +
			"GZ_SIM_RESOURCE_PATH. If a figure is missing or unusable, the rest is still printed,\n" +
			"and the exit status is 1.",
		Example: "  fmppi import models/x500/model.sdf > x500.yaml",
		Args:    cobra.ExactArgs(1),
		RunE:    runImport,
	}
}

func runImport(cmd *cobra.Command, args []string) error {
	result, err := importer.File(args[0])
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
