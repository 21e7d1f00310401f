package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

// tool runs a command line, whose arguments have no spaces, and expects an exit status.
func tool(t *testing.T, status int, line string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if got := run(strings.Fields(line), &out, &errs); got != status {
		t.Fatalf("fmppi %s: exit status %d, want %d\n%s%s", line, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func toolJSON[T any](t *testing.T, status int, line string) (result T) {
	t.Helper()
	stdout, _ := tool(t, status, line+" --json")
	if err := json.Unmarshal([]byte(stdout), &result); err != nil {
		t.Fatalf("fmppi %s: %v in\n%s", line, err, stdout)
	}
	return result
}

type object = map[string]any

func wantKeys(t *testing.T, got, want object) {
	t.Helper()
	for key, value := range want {
		if !reflect.DeepEqual(got[key], value) {
			t.Errorf("%s is %v, want %v", key, got[key], value)
		}
	}
}

func parameterFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my.yaml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func contentOf(t *testing.T, folder, name string) *bytes.Buffer {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return bytes.NewBuffer(data)
}

func TestBadInputGivesStatus2AndItsCause(t *testing.T) {
	for line, cause := range map[string]string{
		"chek":                                             "check",
		"check extra":                                      "extra",
		"check --parms x":                                  "--parms",
		"check --params absent.yaml":                       "absent.yaml",
		"check --set rate":                                 "name=value",
		"check --set solver.sampels=5":                     "did you mean solver.samples?",
		"check --set sim.wnd=[0,0,0]":                      "did you mean sim.wind?",
		"check --set feedback.rat=5":                       "did you mean rate?",
		"check --set planer:rate=5":                        "planer",
		"check --set solver.temperature=0":                 "solver.temperature",
		"check --set solver.samples=1e12":                  "solver.samples",
		"check --set robot.type=blimp":                     "quadrotor",
		"check --set feedback.robot.type=quadruped":        "robot.type",
		"check --set sim.start.position=[0,0,-1]":          "sim.ground",
		"check --strict --set robot.type=quadrotor":        "robot.mass",
		"check --strict --set feedback.robot.mass=2":       "robot.mass belongs to the planner",
		"solve --state 1,2":                                "needs 13",
		"solve --state 0,0,nan,0,0,0,1,0,0,0,0,0,0":        "entry 3",
		"solve --state 0,0,0,0,0,0,0,0,0,0,0,0,0":          "quaternion",
		"solve --iterations 0":                             "--iterations",
		"bench --solves -1":                                "--solves",
		"sim":                                              "quadrotor-goal",
		"sim quadrotor-gaol":                               "did you mean quadrotor-goal?",
		"sim quadrotor-goal --seed -1":                     "--seed",
		"sim quadrotor-goal --seeds 0":                     "--seeds",
		"sim quadrotor-goal --out main.go/x":               "--out",
		"sim quadrotor-goal --set robot.type=quadruped":    "is for robot.type quadrotor",
		"study nothing":                                    "unknown study",
		"check --set robot.rotors.direction=[cw,cw,cw,cw]": "yaw",
	} {
		if stdout, stderr := tool(t, 2, line); stdout != "" || !strings.Contains(stderr, cause) {
			t.Errorf("fmppi %s printed %q and %q, and should only say %q on standard error", line, stdout, stderr, cause)
		}
	}
}

func TestCheckShowsWhatEachNodeGets(t *testing.T) {
	file := parameterFile(t, "/**:\n  ros__parameters:\n    robot.mass: 1.4\n    rate: 80\n/uav1/feedback:\n  ros__parameters:\n    rate: 250\n")
	wantKeys(t, toolJSON[object](t, 0, "check --params "+file),
		object{"robot.type": "quadrotor", "robot.mass": 1.4, "rate": 80.0, "feedback.rate": 80.0})
	wantKeys(t, toolJSON[object](t, 0, "check --namespace uav1 --set rate=25 --set solver.sigma=[0.1,0.2,0.1,0.2] --params "+file),
		object{"rate": 25.0, "feedback.rate": 250.0, "solver.sigma": []any{0.1, 0.2, 0.1, 0.2}})
	wantKeys(t, toolJSON[object](t, 0, "check --set feedback.rate=300 --set start_enabled=true --set sim.drag=0 --params "+file),
		object{"rate": 80.0, "feedback.rate": 300.0, "start_enabled": true, "sim.drag": 0.0})
}

func TestWhatCheckPrintsCanBeSetAgain(t *testing.T) {
	first, _ := tool(t, 0, "check --params ../../params/paper/quadrotor.yaml --params ../../params/airframes/firefly.yaml")
	line := "check"
	for setting := range strings.Lines(first) {
		line += " --set " + strings.Replace(strings.Join(strings.Fields(setting), ""), ":", "=", 1)
	}
	if second, _ := tool(t, 0, line); second != first {
		t.Errorf("first\n%s\nand then\n%s", first, second)
	}
}

func TestAForeignNameUnderTheWildcardWarnsOnce(t *testing.T) {
	file := parameterFile(t, "/**:\n  ros__parameters:\n    robot.mass: 1.4\n    solver.sampels: 5\n    sim.wnd: 1\n")
	_, stderr := tool(t, 0, "check --params "+file)
	if strings.Count(stderr, "\n") != 2 || !strings.Contains(stderr, "did you mean solver.samples?") || !strings.Contains(stderr, "did you mean sim.wind?") {
		t.Errorf("it warned:\n%s", stderr)
	}
}

func TestEveryShippedFileLoads(t *testing.T) {
	top, _ := filepath.Glob("../../params/*.yaml")
	nested, _ := filepath.Glob("../../params/*/*.yaml")
	for _, file := range slices.Concat(top, nested) {
		if _, stderr := tool(t, 0, "check --params "+file); strings.Contains(stderr, file) {
			t.Errorf("%s has lines without effect:\n%s", file, stderr)
		}
	}
}

func TestSolvePushesBackTowardTheOrigin(t *testing.T) {
	// With the limits on, the reference starts at the state and so moves with it, which the gain leaves out.
	solveAt := func(height, more string) solveResult {
		return toolJSON[solveResult](t, 0, "solve --set limits.enabled=false --iterations 10 --state 0,0,"+height+",0,0,0,1,0,0,0,0,0,0"+more)
	}
	low, level, high := solveAt("-0.02", ""), solveAt("0", ""), solveAt("0.02", "")
	if len(level.U) != 4 || len(level.Gain) != 4 || len(level.Gain[0]) != len(level.Columns) || level.ESS < 1 {
		t.Fatalf("got %+v", level)
	}
	for i, row := range level.Gain {
		if slope := (high.U[i] - low.U[i]) / 0.04; slope >= 0 || row[2] >= 0 || math.Abs(math.Log(row[2]/slope)) > math.Log(2) {
			t.Errorf("rotor %d: u changes by %g for each metre of height, and the gain is %g", i, slope, row[2])
		}
	}
	if plain := solveAt("0", " --set solver.gains=false"); slices.ContainsFunc(slices.Concat(plain.Gain...), func(f float64) bool { return f != 0 }) {
		t.Errorf("plain MPPI has the gain %v", plain.Gain)
	}
}

func TestBenchUsesTheBackEndAskedForAndAllocatesNothing(t *testing.T) {
	t.Setenv("FMPPI_BACKEND", "portable")
	result := toolJSON[object](t, 0, "bench --solves 20")
	wantKeys(t, result, object{"backend": "portable", "threads": 1.0, "solves": 20.0, "allocs_per_solve": 0.0})
	median, _ := result["solve_us_median"].(float64)
	if p99, _ := result["solve_us_p99"].(float64); median <= 0 || p99 < median {
		t.Errorf("got %v", result)
	}
	t.Setenv("FMPPI_BACKEND", "gpu")
	tool(t, 2, "bench")
}

func TestSimWritesItsTraceAndPlotAndRepeats(t *testing.T) {
	out := filepath.Join(t.TempDir(), "new")
	result := toolJSON[object](t, 0, "sim quadrotor-goal --seed 2 --out "+out)
	wantKeys(t, result, object{"success": true, "seed": 2.0})
	if _, err := png.Decode(contentOf(t, out, "flight.png")); err != nil {
		t.Error(err)
	}
	rows, err := csv.NewReader(contentOf(t, out, "trace.csv")).ReadAll()
	if err != nil || len(rows) != 2001 || rows[0][1] != "x" || rows[2000][0] != "10" || !slices.Contains(rows[2000], "tracking") {
		t.Errorf("the trace has %d rows: %v", len(rows), err)
	}
	batch := toolJSON[struct {
		Successes int
		Runs      []object
	}](t, 0, "sim quadrotor-goal --seeds 2")
	if batch.Successes != 2 || batch.Runs[1]["rmse"] != result["rmse"] || batch.Runs[0]["rmse"] == result["rmse"] {
		t.Errorf("seed 2 alone gave %v, and seeds 1 and 2 gave %+v", result, batch)
	}
}

func TestAFailedScenarioGivesStatus1AndItsResult(t *testing.T) {
	const tooHeavy = "sim quadrotor-goal --set sim.mass_error=9 --set rate=10"
	wantKeys(t, toolJSON[object](t, 1, tooHeavy), object{"success": false, "arrival_time": nil})
	wantKeys(t, toolJSON[object](t, 1, tooHeavy+" --seeds 1 --seed 7"), object{"success": false, "successes": 0.0, "failed_seeds": []any{7.0}})
}

func init() {
	study.Register(study.Study{Name: "seeds", Seeds: 3, Run: func(c *study.Context) (*study.Report, error) {
		seeds, err := study.Trials(c, "counting", func(seed uint64) (float64, error) { return float64(seed), nil })
		return &study.Report{
			Tables:  []study.Table{{Columns: []string{"mean seed"}, Rows: [][]any{{study.Mean(seeds)}}}},
			Figures: []chart.Figure{{Name: "seeds", Panels: []chart.Panel{{Bars: []chart.Bar{study.Mean(seeds).Bar("all", chart.Auto)}}}}},
		}, err
	}})
}

func TestStudyReportsAndSaves(t *testing.T) {
	t.Chdir(t.TempDir())
	if stdout, stderr := tool(t, 0, "study seeds"); !strings.Contains(stdout, "| 2.00 ± 2.48 |") || !strings.Contains(stderr, "counting 3/3") {
		t.Errorf("it printed\n%s\n%s", stdout, stderr)
	}
	if page := contentOf(t, "out/seeds", "report.md").String(); !strings.Contains(page, "(seeds.png)") || contentOf(t, "out/seeds", "seeds.png").Len() == 0 {
		t.Errorf("the report is\n%s", page)
	}
	stdout, _ := tool(t, 0, "study seeds --seed 10 --seeds 2 --json --out there")
	if !strings.Contains(stdout, `"mean": 10.5`) || contentOf(t, "there", "report.json").String() != stdout {
		t.Errorf("it printed\n%s", stdout)
	}
}

func TestVersionIsThePackages(t *testing.T) {
	about := toolJSON[struct {
		Version string
		Robots  []string
	}](t, 0, "version")
	if !strings.Contains(contentOf(t, "../..", "package.xml").String(), "<version>"+about.Version+"</version>") || !slices.Contains(about.Robots, "quadrotor") {
		t.Errorf("got %+v", about)
	}
}
