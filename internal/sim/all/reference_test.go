package all

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link/registry"
	"github.com/fmppi/fmppi/internal/sim"
)

var update = flag.Bool("update", false, "rewrite the tables of docs/parameters.md")

const (
	referencePath = "../../../docs/parameters.md"
	marker        = "<!-- The rest is written from the declarations by: go generate ./internal/sim/all -->\n"
)

func TestParameterReferenceIsCurrent(t *testing.T) {
	page, err := os.ReadFile(referencePath)
	if err != nil {
		t.Fatal(err)
	}
	prose, tables, _ := strings.Cut(string(page), marker)
	want := reference(t)
	if *update {
		if err := os.WriteFile(referencePath, []byte(prose+marker+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tables != want {
		t.Error("docs/parameters.md differs from the declarations; run: go generate ./internal/sim/all")
	}
}

func TestEveryParameterIsDocumented(t *testing.T) {
	for _, robot := range robots.Names() {
		c := recommended(t, robot)
		for _, p := range slices.Concat(c.Planner.Values.Parameters(), c.Feedback.Values.Parameters(), c.Sim.Values.Parameters()) {
			if !strings.HasSuffix(p.Doc, ".") {
				t.Errorf("%s of %s needs a sentence in its doc tag, and has %q", p.Name, robot, p.Doc)
			}
		}
	}
}

func recommended(t *testing.T, robot string) *sim.Configs {
	t.Helper()
	configs, err := sim.NewSetup(robot).Load()
	if err != nil {
		t.Fatalf("%s: %v", robot, err)
	}
	return configs
}

// group is a table of parameters that every robot has.
type group struct {
	title string
	// prefix tells its names from the planner's.
	prefix string
	values func(*sim.Configs) config.Values
	holds  func(c *sim.Configs, name string) bool
}

func has(values config.Values, name string) bool {
	_, ok := values.Get(name)
	return ok
}

func inBoth(c *sim.Configs, name string) bool {
	return name != "rate" && has(c.Planner.Values, name) && has(c.Feedback.Values, name)
}

var groups = []group{
	{title: "Both nodes", values: func(c *sim.Configs) config.Values { return c.Planner.Values }, holds: inBoth},
	{title: "The planner", values: func(c *sim.Configs) config.Values { return c.Planner.Values },
		holds: func(c *sim.Configs, name string) bool { return !inBoth(c, name) }},
	{title: "The feedback node", prefix: "feedback: ", values: func(c *sim.Configs) config.Values { return c.Feedback.Values },
		holds: func(c *sim.Configs, name string) bool { return !inBoth(c, name) }},
	{title: "Every simulation", values: func(c *sim.Configs) config.Values {
		return c.Sim.Values.Only(append(registry.SimSettings(), &c.Sim.Settings, &c.Sim.Sensors)...)
	},
		holds: func(_ *sim.Configs, name string) bool { return strings.HasPrefix(name, "sim.") }},
}

const tableHead = "| Name | Type | Default | Allowed | Meaning |\n|---|---|---|---|---|\n"

func reference(t *testing.T) string {
	var all []*sim.Configs
	for _, robot := range robots.Names() {
		all = append(all, recommended(t, robot))
	}
	var page, byRobot strings.Builder
	for _, g := range groups {
		fmt.Fprintf(&page, "\n## %s\n\n%s", g.title, tableHead)
		for _, p := range g.values(all[0]).AsDeclared() {
			if !g.holds(all[0], p.Name) || has(all[0].Planner.Values.Only(all[0].Planner.Robot), p.Name) {
				continue
			}
			var defaults []string
			for _, c := range all {
				defaults = append(defaults, defaultOf(g.values(c), p.Name))
			}
			switch {
			case p.Name == "robot.type":
				p.OneOf, defaults[0] = robots.Names(), "none"
			case slices.Min(defaults) != slices.Max(defaults):
				fmt.Fprintf(&byRobot, "| %s`%s` | %s |\n", g.prefix, p.Name, strings.Join(defaults, " | "))
				defaults[0] = "[by robot](#defaults-by-robot)"
			}
			page.WriteString(row(p, defaults[0]))
		}
	}
	fmt.Fprintf(&page, "\n## Defaults by robot\n\n| Name | %s |\n|---|%s\n%s",
		strings.Join(robots.Names(), " | "), strings.Repeat("---|", len(all)), byRobot.String())
	for _, c := range all {
		fmt.Fprintf(&page, "\n## The %s\n\n%s", c.Planner.RobotType, table(c.Planner.Values.Only(c.Planner.Robot), ""))
		if c.Sim.Plant != nil {
			fmt.Fprintf(&page, "\n### The simulated %s\n\n%s", c.Planner.RobotType, table(c.Sim.Values.Only(c.Sim.Plant), "sim."))
		}
	}
	return page.String()
}

func table(values config.Values, prefix string) string {
	text, ofLinks := tableHead, values.Only(registry.SimSettings()...)
	for _, p := range values.AsDeclared() {
		if strings.HasPrefix(p.Name, prefix) && !has(ofLinks, p.Name) {
			text += row(p, defaultOf(values, p.Name))
		}
	}
	return text
}

func defaultOf(values config.Values, name string) string {
	value, _ := values.Get(name)
	return "`" + config.Format(value) + "`"
}

func row(p config.Parameter, initial string) string {
	kind, meaning := p.Type.String(), strings.ReplaceAll(p.Doc, "|", `\|`)
	if p.Length > 0 {
		kind = fmt.Sprintf("%d %ss", p.Length, strings.TrimSuffix(kind, " array"))
	}
	if p.Unit != "" {
		kind += ", " + p.Unit
	}
	if p.ReadOnly {
		meaning += " Read-only."
	}
	return fmt.Sprintf("| `%s` | %s | %s | %s | %s |\n", p.Name, kind, initial, p.Constraint(), meaning)
}
