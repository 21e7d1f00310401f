package importer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/config"
)

// A rule lists all that an element of SDF or URDF may hold, besides what is harmless anywhere.
type rule struct {
	attributes string
	once       string // children that are read, and are held against their own rules
	others     string // children that give no figure, or are checked where they are read
}

// A grammar has the rule of each tag. A tag without one holds only text.
type grammar struct {
	rules map[string]rule
	// open lists the tags in which vendors keep things of their own without a prefix, as URDF lets them.
	open string
}

// harmless tags are about looks, sensors and contacts, or give no figure in any other way.
// Real files have them in places where Gazebo overlooks them, so they may stand anywhere.
const harmless = `visual material sensor camera light projector particle_emitter audio_sink audio_source battery gripper
	surface contact contact_coefficients max_contacts laser_retro self_collide selfCollide mu mu1 mu2 kp kd
	allow_auto_disable enable_wind must_be_base_link velocity_decay provide_feedback verbose`

// sdfGrammar covers SDF 1.2 to 1.12.
var sdfGrammar = grammar{rules: map[string]rule{
	"model": {"name canonical_link placement_frame namespace", "pose static",
		"link joint frame model include plugin model_state gravity " + includedURDF},
	"include": {"merge", "uri name pose static placement_frame", "plugin namespace model_state experimental:params"},
	"frame":   {"name attached_to", "pose", ""},
	"pose":    {"relative_to frame rotation_format degrees", "", ""},

	"link":             {"name", "pose inertial gravity kinematic", "collision frame plugin static"},
	"inertial":         {"auto", "pose mass inertia density fluid_added_mass", "frame auto_inertia_params"},
	"inertia":          {"", "ixx ixy ixz iyy iyz izz", ""},
	"fluid_added_mass": {"", "xx xy xz xp xq xr yy yz yp yq yr zz zp zq zr pp pq pr qq qr rr", ""},

	"collision": {"name", "pose geometry density", "frame auto_inertia_params"},
	"geometry":  {"", "box sphere cylinder capsule ellipsoid cone", "mesh plane heightmap image polyline empty"},
	"box":       {"", "size", ""},
	"sphere":    {"", "radius", ""},
	"cylinder":  {"", "radius length", ""},
	"capsule":   {"", "radius length", ""},
	"cone":      {"", "radius length", ""},
	"ellipsoid": {"", "radii", ""},

	"joint": {"name type", "parent child pose",
		"axis axis2 physics frame thread_pitch screw_thread_pitch gearbox_ratio gearbox_reference_body " + misplacedInJoint},
	"axis":     {"", "xyz limit dynamics use_parent_model_frame", "mimic initial_position"},
	"xyz":      {"expressed_in", "", ""},
	"limit":    {"", "lower upper effort velocity", "stiffness dissipation"},
	"dynamics": {"", "damping friction spring_stiffness", "spring_reference"},
}}

// misplacedInJoint belong into a joint's <axis>. They matter only on a joint that gives a figure.
const misplacedInJoint = "limit dynamics mimic use_parent_model_frame"

// urdfGrammar covers URDF 1.0 to 1.2.
var urdfGrammar = grammar{open: "robot link collision geometry joint limit dynamics", rules: map[string]rule{
	"robot": {"", "", "link joint gazebo origin transmission ros2_control mujoco"},

	"link":     {"name", "inertial", "collision"},
	"inertial": {"", "origin mass inertia", ""},
	"origin":   {"xyz rpy quat_xyzw", "", ""},
	"mass":     {"value", "", ""},
	"inertia":  {"ixx ixy ixz iyy iyz izz", "", ""},

	"collision": {"name", "origin geometry", ""},
	"geometry":  {"", "box sphere cylinder capsule", "mesh"},
	"box":       {"size", "", ""},
	"sphere":    {"radius", "", ""},
	"cylinder":  {"radius length", "", ""},
	"capsule":   {"radius length", "", ""},

	"joint":    {"name type dont_collapse", "origin parent child", "axis limit dynamics mimic calibration safety_controller"},
	"parent":   {"link", "", ""},
	"child":    {"link", "", ""},
	"axis":     {"xyz", "", ""},
	"limit":    {"lower upper effort velocity acceleration deceleration jerk", "", ""},
	"dynamics": {"damping friction", "", ""},
}}

// check refuses whatever an element holds that its rule does not list.
// A name with a prefix is a vendor's own, which both formats tell their readers to pass over.
func (r *reader) check(g grammar, e *element) {
	if e == nil {
		return
	}
	allowed, open := g.rules[e.tag()], among(e.tag(), g.open)
	unlisted := func(at *element, what, name, known string, suspect bool) {
		if open && !suspect && config.Suggestion(name, strings.Fields(known)) == "" {
			r.remark("%s is no part of URDF, and is passed over as in Gazebo", what)
		} else {
			r.unknown(at, what, name, known)
		}
	}
	for _, attr := range e.Attrs {
		if name := attr.Name.Local; attr.Name.Space == "" && name != "xmlns" && !strings.HasPrefix(name, "#") && !among(name, allowed.attributes) {
			zero := strings.Trim(attr.Value, "0. ") == ""
			unlisted(e, fmt.Sprintf("the attribute %s of <%s>", name, e.tag()), name, allowed.attributes, namesFigure(name) && !zero)
		}
	}
	// Figures in the place of attributes or children would be read as zeros.
	if text := e.text(); among(e.tag(), "inertia origin axis") && strings.ContainsAny(text, "0123456789") {
		r.unsupported(e.where(), fmt.Sprintf("the text %.40q in <%s>", text, e.tag()))
	}
	seen := map[string]*element{}
	for _, child := range e.Children {
		switch tag := child.tag(); {
		case seen[tag] != nil:
			if !child.sameAs(seen[tag]) {
				r.remark("%s: this second <%s> in a <%s> is passed over, as in Gazebo", child.where(), tag, e.tag())
			}
		case among(tag, allowed.once):
			seen[tag] = child
			r.check(g, child)
		case !among(tag, allowed.others) && !among(tag, harmless) && (child.XMLName.Space == "" || child.XMLName.Space == "experimental"):
			suspect := namesFigure(tag) || among(tag, "link joint model include plugin gazebo lower upper effort damping friction") || hasMass(child) || child.find(hasMass) != nil
			unlisted(child, fmt.Sprintf("<%s> in <%s>", tag, e.tag()), tag, allowed.once+" "+allowed.others, suspect)
		}
	}
}

// namesFigure holds for a name that suggests a mass, a pose or a joint's mechanics to some other reader.
func namesFigure(name string) bool {
	return containsWord(name, "mass inerti weight density load pose origin xyz rpy quat scale offset axis armature stiff spring joint_properties loop constraint")
}

func hasMass(e *element) bool { return among(e.tag(), "mass inertial inertia") || e.attr("mass") != "" }

// containsWord reports whether a name contains any of a list of words, whatever its case.
func containsWord(name, words string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc(strings.Fields(words), func(word string) bool { return strings.Contains(name, word) })
}

func (r *reader) unknown(at *element, what, name, known string) {
	if r.err == nil {
		r.fail("%s: %s is not known, and could change the robot's figures%s", at.where(), what, config.Suggestion(name, strings.Fields(known)))
	}
}

func (e *element) sameAs(other *element) bool {
	return e.XMLName == other.XMLName && e.text() == other.text() && slices.Equal(e.Attrs, other.Attrs) &&
		slices.EqualFunc(e.Children, other.Children, (*element).sameAs)
}

const expandXacro = "expand the file first, with xacro FILE > robot.urdf"

// refuseTemplates refuses a document from which a macro processor has yet to make the model.
func (r *reader) refuseTemplates(root *element) {
	prefixes := []string{"xacro"}
	for _, attr := range root.Attrs {
		if attr.Name.Space == "xmlns" && strings.Contains(attr.Value, "xacro") {
			prefixes = append(prefixes, attr.Name.Local)
		}
	}
	// Old xacro did without the prefix.
	macro := func(e *element) bool {
		return slices.Contains(prefixes, e.XMLName.Space) || e.tag() == "macro" || e.tag() == "insert_block"
	}
	if e := root.find(macro); e != nil {
		r.fail("%s: <%s> is for xacro: %s", e.where(), e.tag(), expandXacro)
	}
	templated := func(e *element) bool {
		return strings.Contains(e.Text, "{%") || len(e.Children) > 0 && (strings.Contains(e.Text, "{{") || strings.Contains(e.Text, "@["))
	}
	if e := (&element{Children: []*element{root}}).find(templated); e != nil {
		r.fail("%s: <%s> holds a statement of a template, such as Jinja's: render the file first", e.where(), e.tag())
	}
}

// minorVersion gives the x of a document's version 1.x. Without a version, it gives the fallback.
func (e *element) minorVersion(fallback int) int {
	if e.file.version == "" {
		return fallback
	}
	return minorOf(e.file.version)
}

// minorOf gives the x of 1.x, or −1 for any other text.
func minorOf(version string) (minor int) {
	if _, err := fmt.Sscanf(version, "1.%d", &minor); err != nil {
		return -1
	}
	return minor
}

// checkDocument refuses a file of SDF or URDF whose version may hold more than the grammars know, and a template.
func (r *reader) checkDocument(root *element) {
	format, oldest, newest := "SDF", 2, newestSDF
	if root.tag() == "robot" {
		format, oldest, newest = "URDF", 0, 2
	}
	if minor := root.minorVersion(newest); minor < oldest || minor > newest {
		r.fail("%s: the version of %s is %.20q, and only 1.%d to 1.%d are read", root.where(), format, root.file.version, oldest, newest)
	}
	r.refuseTemplates(root)
}
