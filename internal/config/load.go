package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots"
)

// Node says for whom parameters are loaded.
type Node struct {
	// Role is the executable: "planner", "feedback" or "sim".
	Role string
	// Name and Namespace select the sections of a file. They are Role and "/" unless remapped.
	Name, Namespace string
	// DefaultRobot is the robot when no source gives robot.type. Only the tool has one.
	DefaultRobot string
}

var roles = []string{"planner", "feedback", "sim"}

func (n Node) path() pattern { return append(parsePattern(n.Namespace), cmp.Or(n.Name, n.Role)) }

func (n Node) sibling(role string) Node { return Node{Role: role, Namespace: n.Namespace} }

// common is what every node has.
type common struct {
	Robot      string `param:"robot.type" readonly:"true" doc:"The kind of robot. It selects the model, the other parameters and their defaults."`
	UseSimTime bool   `param:"use_sim_time" doc:"Take the time from /clock."`
}

const typeName, massName = "robot.type", "robot.mass"

// addressed is a setting that is meant for a node.
type addressed struct {
	setting
	layer *layer
	// wildcard says that other programs' nodes read it too.
	wildcard bool
}

// settingsFor returns what the input says to a node, weakest first.
func (in *Input) settingsFor(node Node) []addressed {
	var all []addressed
	for _, source := range in.all() {
		path := node.path()
		if source.kind == builtinFile {
			path = pattern{node.Role} // renaming a node does not lose it the recommended settings
		}
		sections := slices.DeleteFunc(slices.Clone(source.sections), func(s section) bool { return !s.pattern.matches(path) })
		slices.SortStableFunc(sections, func(a, b section) int { return a.pattern.specificity() - b.pattern.specificity() })
		for _, s := range sections {
			for _, item := range s.settings {
				all = append(all, addressed{item, &source, s.pattern.node() == ""})
			}
		}
	}
	return all
}

// RobotType returns the registered robot that the input names for a node.
func (in *Input) RobotType(node Node) (string, error) {
	chosen := setting{value: node.DefaultRobot}
	for _, s := range in.settingsFor(node) {
		if s.name == typeName {
			chosen = s.setting
		}
	}
	if chosen.name == "" && node.DefaultRobot == "" {
		missing := fmt.Sprintf("%s is not set for %s: give a parameter file such as params/quadrotor.yaml, or -p %[1]s:=NAME, one of %[3]s",
			typeName, node.path(), strings.Join(robots.Names(), ", "))
		return "", errors.New(strings.Join(append([]string{missing}, in.unmatchedSections(node)...), "\n"))
	}
	if len(robots.Names()) == 0 {
		return "", errors.New("this program has registered no robot")
	}
	name, err := Parameter{Name: typeName, Type: String, OneOf: robots.Names()}.convert(chosen.value)
	if err != nil {
		return "", fmt.Errorf("%s%w", chosen.where, err)
	}
	return fmt.Sprint(name), nil
}

// Load returns a node's values, and warnings about what in the input had no effect.
//
// The tagged structs in own declare the node's parameters and hold their defaults; robot.type and use_sim_time
// are always declared. Those in others are of fmppi's other nodes, which share files with this one.
func (in *Input) Load(node Node, own, others []any) (Values, []string, error) {
	robot, err := in.RobotType(node)
	if err != nil {
		return Values{}, nil, err
	}
	base, err := Read(Builtin(robot + ".yaml"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Values{}, nil, err
	}
	l := loader{node: node, warnings: in.unmatchedSections(node)}
	if l.values, err = Declare(append([]any{&common{}}, own...)...); err != nil {
		return Values{}, nil, err
	}
	if l.others, err = Declare(others...); err != nil {
		return Values{}, nil, err
	}
	l.apply(base.Then(in).settingsFor(node), robot)
	if mass, declared := l.values.Get(massName); declared && in.lacksMass(node) {
		l.warn("no parameter file or assignment gives %s, so the robot is taken to weigh %s kg", massName, Format(mass))
	}
	if err := errors.Join(l.faults...); err != nil {
		return Values{}, l.warnings, err
	}
	return l.values, l.warnings, nil
}

// OwnNames returns the names that the input sets for a node by its name, not through a wildcard.
func (in *Input) OwnNames(node Node) (names []string) {
	for _, s := range in.settingsFor(node) {
		if !s.wildcard {
			names = append(names, s.name)
		}
	}
	return names
}

// lacksMass reports whether the user describes a robot, yet not its mass.
func (in *Input) lacksMass(node Node) bool {
	describes := false
	for _, s := range append(in.settingsFor(node), in.settingsFor(node.sibling("planner"))...) {
		if s.name == massName {
			return false
		}
		describes = describes || s.layer.kind == userFile || s.name == typeName
	}
	return describes
}

// unmatchedSections returns warnings about the sources that seem meant for a node and do not reach it.
func (in *Input) unmatchedSections(node Node) (warnings []string) {
	path := node.path()
	for _, source := range in.all() {
		if source.kind == builtinFile {
			continue
		}
		heard, forSibling, before := false, false, len(warnings)
		for _, s := range source.sections {
			switch name := s.pattern.node(); {
			case s.pattern.matches(path):
				heard = true
			case name != node.Role && slices.Contains(roles, name) && s.pattern.matches(node.sibling(name).path()):
				forSibling = true
			case name == path.node() && len(s.pattern) == 1:
				warnings = append(warnings, fmt.Sprintf("%s: the section %s does not match the node %s; /**/%s matches it in any namespace", source.name, name, path, name))
			case name != path.node() && name != "" && editDistance(truncate(name), path.node()) <= len(path.node())/3:
				warnings = append(warnings, fmt.Sprintf("%s: the section %s does not match the node %s; did you mean %s?", source.name, truncate(s.pattern.String()), path, path.node()))
			}
		}
		if !heard && !forSibling && len(warnings) == before {
			warnings = append(warnings, fmt.Sprintf("%s has no section that matches the node %s, so it is ignored", source.name, path))
		}
	}
	return warnings
}

// loader gathers the values of one node, with all that is wrong with them.
type loader struct {
	node           Node
	values, others Values
	warnings       []string
	faults         []error
}

// maxComplaints keeps a file of thousands of foreign names from filling the log.
const maxComplaints = 100

func (l *loader) warn(format string, args ...any) {
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...))
}

func (l *loader) apply(settings []addressed, robot string) {
	winners := map[string]setting{}
	for _, s := range settings {
		if _, declared := l.values.parameters[s.name]; declared {
			winners[s.name] = s.setting
		} else {
			l.undeclared(s)
		}
	}
	winners[typeName] = setting{value: robot}
	for _, name := range slices.Sorted(maps.Keys(l.values.parameters)) {
		winner, given := winners[name]
		if !given {
			winner = setting{value: l.values.values[name], where: "by default, "}
		}
		if err := l.values.set(name, winner.value); err != nil {
			l.faults = append(l.faults, fmt.Errorf("%s%w", winner.where, err))
		}
	}
}

// undeclared deals with a name that the node does not have.
func (l *loader) undeclared(s addressed) {
	_, sibling := l.others.parameters[s.name]
	sibling = sibling || (l.node.Role != "sim" && strings.HasPrefix(s.name, "sim."))
	inFile := s.layer.kind == userFile || s.layer.kind == builtinFile
	switch {
	case belongsToROS(s.name), s.value == nil && l.isGroup(s.name):
	case sibling && s.wildcard && s.layer.kind != nodeAssignment:
	case sibling && s.wildcard:
		l.warn("%s is a parameter of another fmppi node, and %s ignores it", s.name, l.node.path())
	case sibling:
		l.faults = append(l.faults, fmt.Errorf("%s%s is not a parameter of the %s node: move it to the section /**", s.where, truncate(s.name), l.node.Role))
	case s.wildcard && inFile:
		if len(l.warnings) < maxComplaints {
			l.warn("%signoring %s", s.where, l.unknown(s.name))
		}
	case len(l.faults) < maxComplaints:
		l.faults = append(l.faults, errors.New(s.where+l.unknown(s.name)))
	}
}

func (l *loader) unknown(name string) string {
	return unknownName(name, slices.Sorted(slices.Values(append(l.values.Names(), l.others.Names()...))))
}

// isGroup reports whether a name heads others, as "solver:" does when all its lines are commented out.
func (l *loader) isGroup(name string) bool {
	return name == "sim" || slices.ContainsFunc(append(l.values.Names(), l.others.Names()...),
		func(known string) bool { return strings.HasPrefix(known, name+".") })
}

// belongsToROS reports whether a name is one that rclcpp gives every node, and so turns up in dumps.
func belongsToROS(name string) bool {
	return strings.HasPrefix(name, "qos_overrides.") || name == "start_type_description_service"
}
