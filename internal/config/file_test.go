package config

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fmppi/fmppi/internal/must"
)

const clean = `# Größe
/**:
  ros__parameters:
    rate: 50.0
    robot:
      mass: 0.0001
      center_of_mass: [1.0, -0.5, 0.0]
    solver:
      samples: 1000
      gains: true
      spline: cubic
`

func encoded(t *testing.T, e encoding.Encoding) string {
	t.Helper()
	content, err := e.NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestFilesAsPeopleSaveThemGiveTheCleanResult(t *testing.T) {
	respelt := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	want := mustLoad(t, planner, text(clean))
	wantValue(t, want, "robot.center_of_mass", "[1.0, -0.5, 0.0]")
	for name, content := range map[string]string{
		"byte-order mark":       "\ufeff" + clean,
		"CRLF":                  respelt("\n", "\r\n"),
		"CR":                    respelt("\n", "\r"),
		"end-of-file mark":      clean + "\x1a",
		"UTF-16LE":              encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":              encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE with no mark": encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE with no mark": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32LE":              encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"UTF-32BE":              encoded(t, utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"code page":             encoded(t, charmap.Windows1252),
		"pasted from a page":    respelt(" ", "\u00a0", "-", "−"),
		"integers for floats":   respelt("50.0", "50", "[1.0", "[1", "0.0]", "0]"),
		"floats for integers":   respelt("1000", "1e3"),
		"exponent":              respelt("0.0001", "1e-4"),
		"quoted":                respelt("0.0001", `"1e-04"`, "true", "'True'", "cubic", `"Cubic"`),
		"quoted list":           respelt("[", `"[`, "]", `]"`),
		"block list":            respelt(" [1.0, -0.5, 0.0]", "\n      - 1\n      - -.5\n      - 0"),
		"dotted":                respelt("    solver:\n", "", "  samples", "solver.samples", "  gains", "solver.gains", "  spline", "solver.spline"),
		"document marks":        "%YAML 1.1\n---\n" + clean + "...\n",
		"two documents":         under("/**", "rate: 3") + "---\n" + clean,
		"joined files":          under("/**", "rate: 3") + "\ufeff" + clean,
		"empty group":           under("planner", "solver:") + clean,
		"anchor":                "fast: &fast 50\n" + respelt("50.0", "*fast"),
		"merge":                 "a: &a {samples: 1000, gains: false}\nb: &b {samples: 2}\n" + respelt("samples: 1000", "", "spline: cubic", "spline: cubic\n      <<: [*a, *b]"),
	} {
		t.Run(name, func(t *testing.T) {
			got, warnings, err := load(planner, File(onDisk(t, []byte(content))))
			if err != nil || len(warnings) > 0 || got.Text() != want.Text() {
				t.Errorf("got %s, %q, %v\nwant %s", got.Text(), warnings, err, want.Text())
			}
		})
	}
}

func TestFaultsNameTheFileTheLineAndTheCause(t *testing.T) {
	for content, want := range map[string]string{
		"/**:\n  ros_parameters:\n    rate: 5\n":          "my.yaml:2: ros_parameters is not a key of a parameter file; did you mean ros__parameters",
		"/**:\n  parameters:\n    rate: 5\n":              "my.yaml:2: parameters is not a key of a parameter file; did you mean ros__parameters",
		"ros__parameters:\n  rate: 5\n":                   "my.yaml:1: ros__parameters has no node section",
		"robot:\n  mass: 5\n":                             `my.yaml:2: mass is outside any ros__parameters: parameters go under a node section, such as "/**:"`,
		"/**:\n  ros__parameters:\n  rate: 5\n":           "my.yaml:3: rate is outside any ros__parameters",
		"/**:\n\tros__parameters:\n":                      "my.yaml:2: the line is indented with a tab",
		"**:\n  ros__parameters:\n":                       "my.yaml:1: a wildcard needs a slash",
		"```yaml\n" + clean + "```\n":                     "my.yaml:1: this is a Markdown code fence",
		"- 1\n":                                           "my.yaml:1: this is not a ROS 2 parameter file",
		"/**:\n  ros__parameters: 5\n":                    "my.yaml:2: ros__parameters must hold",
		under("/uav*", "rate: 5"):                         "my.yaml:2: in the section /uav*, a wildcard must be a whole name",
		under("/**", "planner:", "  ros__parameters:"):    "my.yaml:4: ros__parameters is inside another",
		under("/**", "rate: 5", "  solver: 1"):            "my.yaml:4: not valid YAML",
		under("/**", "solver.temperature: 0"):             "my.yaml:3: solver.temperature is 0, and must be above 0",
		under("/**", "rate: 1e9"):                         "my.yaml:3: rate is 1e9, and must be from 1 to 2000",
		under("/**", "rate: .nan"):                        `my.yaml:3: rate is ".nan", and must be a finite number`,
		under("/**", "rate: inf"):                         "must be a finite number",
		under("/**", "rate: 1e999"):                       "must be a finite number",
		under("/**", "rate: true"):                        "must be a finite number",
		under("/**", "rate: 50 Hz"):                       "must be a finite number",
		under("/**", "rate: 1,5"):                         "with a point, not a comma",
		under("/**", "rate:"):                             "my.yaml:3: rate has no value",
		under("/**", "rate: [5]"):                         "must be a single double",
		under("/**", "solver.samples: 2.5"):               "must be a whole number",
		under("/**", "solver.samples: 1e30"):              "must be a whole number",
		under("/**", "solver.seed: -1"):                   "must be at least 0",
		under("/**", "solver.gains: maybe"):               "must be true or false",
		under("/**", "solver.spline: quintic"):            "must be one of linear, cubic",
		under("/**", "solver.sigma: [1, -1]"):             "entry 2 of solver.sigma is -1, and must be above 0",
		under("/**", "solver.sigma: [[1]]"):               "entry 1 of solver.sigma is a collection",
		under("/**", "robot.center_of_mass: [1, 2]"):      "robot.center_of_mass needs 3 entries, and has 2",
		under("/**", "folder: caf\xe9"):                   "must be text in UTF-8",
		under("/**", "robot.type: kart"):                  `my.yaml:3: robot.type is "kart", and must be one of cart, wagon`,
		under("planner", "solver.sampels: 5"):             "my.yaml:3: unknown parameter solver.sampels; did you mean solver.samples?",
		under("/**/planner", "samples: 5"):                "did you mean solver.samples?",
		under("planner", "robot:", "  solver.gains: off"): "did you mean solver.gains?",
		under("planner", "start_enabled: true"):           "start_enabled is not a parameter of the planner node",
	} {
		_, _, err := load(planner, text(content))
		must.Fail(t, err, want)
	}
}

func TestAllFaultsAreReportedAtOnce(t *testing.T) {
	_, _, err := load(planner, text(under("planner", "rate: 0", "rte: 5", "solver.gains: 7")))
	must.Fail(t, err, "my.yaml:3:", "my.yaml:4:", "my.yaml:5:")
}

func TestUnreadableFilesAreNamed(t *testing.T) {
	folder := t.TempDir()
	_, err := Read(File(folder + "/absent.yaml"))
	must.Fail(t, err, folder+"/absent.yaml", "no such file")
	_, err = Read(File(folder))
	must.Fail(t, err, folder, "is a directory")
}

func TestLimits(t *testing.T) {
	multiplying := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := 1; i < 12; i++ {
		multiplying += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 8))
	}
	for content, want := range map[string]string{
		strings.Repeat("#", maxFileSize+1):                                     "larger than the limit",
		multiplying + under("/**", "solver.sigma: *a11"):                       "more than the limit",
		under("/**", "folder: "+strings.Repeat("x", maxText+1)):                "folder is longer than the limit",
		under(strings.Repeat("/a", maxDepth+1), "rate: 5"):                     "deeper than the limit",
		under("/**", "a: &a", "  b: *a"):                                       "refer to itself",
		under("/**", "a: &a", "  <<: *a"):                                      "refer to itself",
		under("/**", "solver.sigma: ["+strings.Repeat("1, ", maxEntries)+"1]"): "the limit is 10000",
	} {
		_, _, err := load(planner, File(onDisk(t, []byte(content))))
		must.Fail(t, err, want)
	}
}

func TestADumpLoadsAgain(t *testing.T) {
	values, warnings, err := load(Node{Role: "planner", Namespace: "/uav1"}, text(`/uav1/planner:
  ros__parameters:
    folder: ''
    qos_overrides:
      /parameter_events:
        publisher:
          depth: 1000
    robot:
      joints: []
      mass: 1.0e-05
      type: cart
    solver:
      sigma:
      - 0.5
    start_type_description_service: true
    use_sim_time: true
`))
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	for name, want := range map[string]string{"folder": `""`, "robot.joints": "[]", "robot.mass": "1.0e-05", "solver.sigma": "[0.5]", "use_sim_time": "true"} {
		wantValue(t, values, name, want)
	}
}

// FuzzFile holds that a file is refused by name, or gives values that survive being written out again.
func FuzzFile(f *testing.F) {
	f.Add(clean)
	f.Add("\xff\xfe/\x00*\x00*\x00:\x00")
	f.Add("a: &a {rate: 5}\nuav:\n  '*':\n    ros__parameters: *a\n" + under("/**/planner", "<<: *a", "folder: 'no'", "robot.joints: [a, 1, '']", "solver.sigma: '[1e-4]'"))
	f.Fuzz(func(t *testing.T, content string) {
		values, _, err := load(planner, text(content))
		if err != nil {
			if !strings.Contains(err.Error(), "my.yaml") {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		var lines []string
		for _, name := range values.Names() {
			value, _ := values.Get(name)
			lines = append(lines, name+": "+Format(value))
		}
		if again := mustLoad(t, planner, text(under("planner", lines...))); len(again.Changed(values)) > 0 {
			t.Fatalf("%s was read back as %s", values.Text(), again.Text())
		}
		if passed, err := values.WithText(values.Text()); err != nil || len(passed.Changed(values)) > 0 {
			t.Fatalf("%s was passed on as %s, %v", values.Text(), passed.Text(), err)
		}
	})
}
