package main

import (
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/sim"
)

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check",
		Short:   "Validate the parameters, and print the settings in force",
		Example: "  fmppi check --params params/quadrotor.yaml --params my_drone.yaml --set solver.samples=512",
		Args:    cobra.NoArgs,
	}
	strict := cmd.Flags().Bool("strict", false, "treat warnings as bad input")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		configs, err := load(cmd, userSetup(cmd))
		if err != nil {
			return err
		}
		if *strict && len(configs.Warnings()) > 0 {
			return badInputf("there are warnings, and --strict allows none")
		}
		settings := settingsInForce(configs)
		return printResult(cmd, settings, listing(settings, config.Format))
	}
	return cmd
}

// settingsInForce returns every parameter under the name that --set has for it.
func settingsInForce(configs *sim.Configs) map[string]any {
	settings := map[string]any{}
	for _, name := range configs.Planner.Values.Names() {
		settings[name], _ = configs.Planner.Values.Get(name)
	}
	for _, name := range configs.Feedback.Values.Names() {
		value, _ := configs.Feedback.Values.Get(name)
		if planners, both := settings[name]; name == "rate" || (both && !reflect.DeepEqual(planners, value)) {
			name = "feedback." + name
		}
		settings[name] = value
	}
	for _, name := range configs.Sim.Values.Names() {
		if strings.HasPrefix(name, "sim.") {
			settings[name], _ = configs.Sim.Values.Get(name)
		}
	}
	return settings
}
