package config

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fmppi/fmppi/fmppi/robots"
)

type cart struct {
	Mass   float64    `param:"robot.mass" unit:"kg" above:"0" doc:"Mass."`
	Centre [3]float64 `param:"robot.center_of_mass"`
	Joints []string   `param:"robot.joints" readonly:"true"`
}

func (*cart) Model() (*robots.Model, error) { return nil, errors.ErrUnsupported }

type kind string

type plannerSettings struct {
	Rate   float64 `param:"rate" min:"1" max:"2000"`
	Solver struct {
		Samples     int       `param:"solver.samples" min:"1"`
		Seed        uint64    `param:"solver.seed"`
		Temperature float64   `param:"solver.temperature" above:"0"`
		Sigma       []float64 `param:"solver.sigma" above:"0"`
		Spline      kind      `param:"solver.spline" oneof:"linear cubic"`
		Gains       bool      `param:"solver.gains"`
	}
	Folder string `param:"folder"`
}

type feedbackSettings struct {
	Rate    float64 `param:"rate"`
	Enabled bool    `param:"start_enabled"`
}

func init() {
	builtinFiles = fstest.MapFS{"wagon.yaml": {Data: []byte(under("/**", "robot.mass: 40") + under("/**/planner", "rate: 25"))}}
	for _, name := range []string{"cart", "wagon"} {
		robots.Register(name, func() robots.Robot { return &cart{} })
	}
}

func plannerStructs() []any {
	s := &plannerSettings{Rate: 10}
	s.Solver.Samples, s.Solver.Temperature, s.Solver.Spline = 8, 1, "linear"
	return []any{&cart{Mass: 1}, s}
}

var planner = Node{Role: "planner", DefaultRobot: "cart"}

// text is a file called my.yaml.
func text(content string) Source {
	return func() (layer, error) {
		sections, err := parseFile("my.yaml", []byte(content))
		return layer{name: "my.yaml", kind: userFile, sections: sections}, err
	}
}

// under returns a section of a file, whose first setting is on its third line.
func under(nodes string, lines ...string) string {
	return nodes + ":\n  ros__parameters:\n    " + strings.Join(lines, "\n    ") + "\n"
}

func onDisk(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my.yaml")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(node Node, sources ...Source) (Values, []string, error) {
	in, err := Read(sources...)
	if err != nil {
		return Values{}, nil, err
	}
	return in.Load(node, plannerStructs(), []any{&feedbackSettings{}})
}

func mustLoad(t *testing.T, node Node, sources ...Source) Values {
	t.Helper()
	values, _, err := load(node, sources...)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func wantValue(t *testing.T, values Values, name, want string) {
	t.Helper()
	if got, ok := values.Get(name); !ok || Format(got) != want {
		t.Errorf("%s is %s, want %s", name, Format(got), want)
	}
}
