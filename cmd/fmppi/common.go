package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/chart/render"
	"github.com/fmppi/fmppi/internal/sim/study"
	"github.com/fmppi/fmppi/internal/text"
)

// defaultRobot is robot.type when neither the user nor a scenario gives one.
const defaultRobot = "quadrotor"

func addCommonFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringArray("params", nil, "read a ROS 2 parameter `FILE`; a later one wins")
	flags.StringArray("set", nil, "set a parameter, as `name=value`, over all files; rate is the planner's, and feedback.rate the other")
	flags.String("namespace", "", "read the files as nodes in this `NAMESPACE` do")
	flags.Bool("json", false, "print the result as JSON")
}

// userSetup returns the parameters on the command line. Looking up the common flags cannot fail.
func userSetup(cmd *cobra.Command) sim.Setup {
	files, _ := cmd.Flags().GetStringArray("params")
	assignments, _ := cmd.Flags().GetStringArray("set")
	namespace, _ := cmd.Flags().GetString("namespace")
	setup := sim.Setup{Robot: defaultRobot, Namespace: namespace}
	for _, file := range files {
		setup = setup.WithSource(config.File(file))
	}
	return setup.With(assignments...)
}

// load validates a setup, and prints its warnings.
func load(cmd *cobra.Command, setup sim.Setup) (*sim.Configs, error) {
	configs, err := setup.Load()
	if err != nil {
		return nil, badInput(err)
	}
	for _, warning := range configs.Warnings() {
		warn(cmd, warning)
	}
	return configs, nil
}

// loadFor is load for a job that suits only one robot, or any if that is empty.
func loadFor(cmd *cobra.Command, setup sim.Setup, job, robot string) error {
	given, err := setup.RobotType()
	if err == nil && robot != "" && given != robot {
		return badInputf("%s is for robot.type %s, and the parameters are for %s", job, robot, given)
	}
	configs, err := load(cmd, setup)
	if err == nil {
		_, err = newSolver(cmd, configs.Planner)
	}
	return err
}

func warn(cmd *cobra.Command, warning string) { cmd.PrintErrln("warning:", text.OneLine(warning)) }

func wantsJSON(cmd *cobra.Command) bool {
	wanted, _ := cmd.Flags().GetBool("json")
	return wanted
}

// printResult prints a job's result: the value as JSON with --json, and otherwise the text.
func printResult(cmd *cobra.Command, value any, text string) error {
	if wantsJSON(cmd) {
		return writeJSON(cmd.OutOrStdout(), value)
	}
	_, err := io.WriteString(cmd.OutOrStdout(), text)
	return err
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// listing writes names and values in two columns, in the order of the names.
func listing(values map[string]any, format func(any) string) string {
	var text strings.Builder
	width := 0
	for name := range values {
		width = max(width, len(name))
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&text, "%-*s %s\n", width+1, name+":", format(values[name]))
	}
	return text.String()
}

// makeFolder creates the folder of --out, if there is one, before a long job starts.
func makeFolder(folder string) error {
	if folder == "" {
		return nil
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return badInputf("--out: %w", err)
	}
	return nil
}

// writeFile writes a file of results, and says so on standard error.
func writeFile(cmd *cobra.Command, folder, name string, write func(io.Writer) error) error {
	file, err := os.Create(filepath.Join(folder, name))
	if err != nil {
		return err
	}
	if err := write(file); err != nil {
		_ = file.Close()
		return err
	}
	cmd.PrintErrln("wrote", file.Name())
	return file.Close()
}

// writeFigures draws figures into a folder, and says so on standard error.
func writeFigures(cmd *cobra.Command, folder string, figures []chart.Figure) error {
	for _, figure := range figures {
		path, err := render.Save(figure, folder)
		if err != nil {
			return err
		}
		cmd.PrintErrln("wrote", path)
	}
	return nil
}

// batchFlags are the flags of a job that runs many trials.
type batchFlags struct {
	seed        uint64
	seeds, jobs int
}

const maxSeeds = 100000

func (f *batchFlags) add(cmd *cobra.Command, seedsUsage string) {
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "the first seed")
	cmd.Flags().IntVar(&f.seeds, "seeds", 0, seedsUsage)
	cmd.Flags().IntVar(&f.jobs, "jobs", 0, "how many trials run at once (default one for each core)")
}

func (f *batchFlags) context(cmd *cobra.Command, setup sim.Setup, usualSeeds int) (*study.Context, error) {
	if !cmd.Flags().Changed("seeds") {
		f.seeds = usualSeeds
	}
	if f.seeds < 1 || f.seeds > maxSeeds {
		return nil, badInputf("--seeds is %d, and must be from 1 to %d", f.seeds, maxSeeds)
	}
	if f.jobs < 0 {
		return nil, badInputf("--jobs is %d, and must not be negative", f.jobs)
	}
	return &study.Context{
		Setup: setup, Seeds: f.seeds, FirstSeed: f.seed, Jobs: f.jobs,
		Progress: cmd.ErrOrStderr(), Interactive: isTerminal(cmd.ErrOrStderr()),
	}, nil
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// catalogue is the scenarios or the studies: the summary of each, by its name.
type catalogue map[string]any

// attachTo makes the catalogue a command's help, and what its one argument must be.
func (c catalogue) attachTo(cmd *cobra.Command, kind string) {
	names := slices.Sorted(maps.Keys(c))
	cmd.Long = cmd.Short + ".\n\n" + strings.TrimSpace(listing(c, study.Cell))
	cmd.ValidArgs = names
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one %s: %s", kind, strings.Join(names, ", "))
		}
		if _, ok := c[args[0]]; !ok {
			return fmt.Errorf("unknown %s %s%s\nThere are: %s", kind, args[0], config.Suggestion(args[0], names), strings.Join(names, ", "))
		}
		return nil
	}
}
