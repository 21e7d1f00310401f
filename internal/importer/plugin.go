package importer

import (
	"path"
	"slices"
	"strings"
)

// A plugin is one of a model's plugins, with the scope in which it names links and joints.
type plugin struct {
	*element
	scope string
	kind  string // empty for one that bears on no figure
}

const (
	motorPlugin      = "MulticopterMotorModel"
	liftDragPlugin   = "LiftDrag"
	wingPlugin       = "AdvancedLiftDrag"
	ardupilotPlugin  = "ArduPilotPlugin"
	detachablePlugin = "DetachableJoint"
	mimicPlugin      = "MimicJoint"
)

// foreignPlugins push the robot or add to its mass in ways that the figures cannot express.
var foreignPlugins = []string{"Thruster", "Hydrodynamics", "BuoyancyEngine", "LighterThanAir"}

// newPlugin tells a plugin by its library or its class, which every generation of Gazebo spells in its own way.
func newPlugin(e *element, scope string) plugin {
	id, name := path.Base(e.attr("filename")), e.attr("name")
	// In Gazebo Classic the name is the author's choice.
	if strings.Contains(name, "::") || strings.Contains(name, motorPlugin) || e.attr("filename") == "" {
		id += " " + name
	}
	id = strings.ToLower(strings.NewReplacer("-", "", "_", "").Replace(id))
	// RotorS and PX4 on Gazebo Classic share the tags of Gazebo's motor model.
	if strings.Contains(id, "motormodel") {
		return plugin{e, scope, motorPlugin}
	}
	for _, kind := range append([]string{wingPlugin, liftDragPlugin, ardupilotPlugin, detachablePlugin, mimicPlugin}, foreignPlugins...) {
		if strings.Contains(id, strings.ToLower(kind)) {
			return plugin{e, scope, kind}
		}
	}
	return plugin{e, scope, ""}
}

func (p plugin) String() string {
	return p.where() + ": the plugin " + strings.TrimSpace(p.attr("name")+" "+p.attr("filename"))
}

func (m *model) pluginsOf(kind string) []plugin {
	return slices.DeleteFunc(slices.Clone(m.plugins), func(p plugin) bool { return p.kind != kind })
}

// applyPlugins heeds the plugins that bear on the figures of any robot.
func (r *reader) applyPlugins(m *model, result *Result) {
	for _, p := range m.plugins {
		switch {
		case slices.Contains(foreignPlugins, p.kind):
			r.unsupported(p.String(), "a "+p.kind)
		case p.kind == mimicPlugin:
			m.couple(p.scope+p.text("mimicJoint"), p.scope+p.text("joint"), "a mimic joint plugin")
		case p.kind == detachablePlugin:
			child := p.text("child_model")
			if child == "__model__" || child == m.name || m.link(p.scope+child+"::"+p.text("child_link")) != nil {
				r.unsupported(p.String(), "a DetachableJoint within the model")
			}
			result.note("the figures are without the model %q, which a DetachableJoint plugin may attach", child)
		}
	}
}

// checkTags refuses a tag that is not known and is named like a figure, as forks of a plugin add them.
func (r *reader) checkTags(e *element, known string) {
	for _, child := range e.Children {
		if tag := child.tag(); !among(tag, known) && !containsWord(tag, "topic :") &&
			containsWord(tag, "thrust torque moment force const coef poly drag veloc speed rpm direction axis") {
			r.unknown(child, "<"+child.tag()+"> in a plugin", child.tag(), known)
		}
	}
}

// lookUp finds a link or a joint as plugins name it: within their scope, after the model's name, or by a last part that only it has.
func lookUp[T interface{ fullName() string }](parts []T, scope, name, model string) (found T) {
	for _, full := range []string{scope + name, strings.TrimPrefix(name, model+"::")} {
		if i := slices.IndexFunc(parts, func(part T) bool { return part.fullName() == full }); i >= 0 {
			return parts[i]
		}
	}
	endings := slices.DeleteFunc(slices.Clone(parts), func(part T) bool { return !strings.HasSuffix(part.fullName(), "::"+name) })
	if len(endings) == 1 {
		return endings[0]
	}
	return found
}

func (l *link) fullName() string  { return l.name }
func (j *joint) fullName() string { return j.name }
