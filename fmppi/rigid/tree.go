// Package rigid is the dynamics of a mechanism: rigid bodies that hinges and sliders join into a tree, with soft
// contacts. It is written in package expr, so a solver compiles and differentiates it like any other model.
//
//	problem.Dynamics = func(s fmppi.Stage) []expr.Scalar { return tree.At(s.State).Step(s.Input, s.Dt) }
//
// Build a [Tree] by hand, or read one from URDF or MJCF with package robotfile.
//
// A state holds the positions and then the velocities, as MuJoCo's qpos and qvel do:
//
//	position of the base in the world (3), its attitude as a quaternion with w first (4), each joint's position,
//	velocity of the base in the world (3), its angular velocity in its own frame (3), each joint's velocity
//
// A fixed base has no entries, and its frame is the world's. Gravity acts along −z. Units are SI.
package rigid

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Tree is a mechanism. Its methods take it to have passed Check.
type Tree struct {
	// Floating frees the base from the world.
	Floating bool
	// Bodies starts with the base, of which only the name and the mass figures count. Each other body comes after its
	// parent, and body i moves on joint i − 1.
	Bodies []Body
	// Points names places on the bodies, such as a tool or a foot.
	Points map[string]Point
}

// Body is a rigid body, with the joint by which it hangs from its parent.
type Body struct {
	Name   string
	Parent int
	// Position and Attitude place its frame in the parent's while the joint is at zero. The zero Attitude turns nothing.
	Position spatial.Vec
	Attitude spatial.Quat
	Joint    Joint

	// Center is the centre of mass, and Inertia is about it. Both are in the body's frame.
	Mass    float64
	Center  spatial.Vec
	Inertia spatial.Mat
}

// Joint is a hinge about an axis through the origin of its body, or a slider along that axis.
// Its effort is a torque or a force.
type Joint struct {
	Name   string
	Slides bool
	// Axis is in the body's frame, and may have any length.
	Axis spatial.Vec
	// Armature is the inertia of the motor as the joint feels it. Damping is viscous friction, and Friction is dry.
	Armature, Damping, Friction float64
	// Min and Max are the positions of its stops. Either may be infinite, and a joint with both at zero has none.
	Min, Max float64
	// MaxEffort is what its motor can give, or zero if that is not known. The dynamics do not apply it.
	MaxEffort float64
}

// Point is a place on a body, in that body's frame.
type Point struct {
	Body   int
	Offset spatial.Vec
}

// The entries that a floating base has among the positions, and among the velocities.
const basePositions, baseVelocities = 7, 6

// Joints returns the joints, in the order of the state and of the efforts.
func (t *Tree) Joints() (joints []Joint) {
	for _, body := range t.Bodies[1:] {
		joints = append(joints, body.Joint)
	}
	return joints
}

// Positions is how many entries of a state are positions. The velocities follow them.
func (t *Tree) Positions() int { return t.count(basePositions) }

// States is the length of a state.
func (t *Tree) States() int { return t.Positions() + t.count(baseVelocities) }

func (t *Tree) count(ofBase int) int {
	if !t.Floating {
		ofBase = 0
	}
	return ofBase + len(t.Bodies) - 1
}

// Quaternions is the value for fmppi.Problem.Quaternions, if the problem's state starts with the tree's.
func (t *Tree) Quaternions() []int {
	if t.Floating {
		return []int{3}
	}
	return nil
}

// Check returns why the tree has no dynamics, or nil.
func (t *Tree) Check() error {
	if len(t.Bodies) == 0 || t.States() == 0 {
		return errors.New("nothing in the tree can move: it needs a joint or a floating base")
	}
	for i := range t.Bodies {
		if err := t.checkBody(i); err != nil {
			return fmt.Errorf("body %d, %q: %w", i, t.Bodies[i].Name, err)
		}
	}
	for name, point := range t.Points {
		if point.Body < 0 || point.Body >= len(t.Bodies) || !spatial.Finite(point.Offset[:]...) {
			return fmt.Errorf("point %q is on none of the %d bodies, or its offset is not finite", name, len(t.Bodies))
		}
	}
	return t.checkInertia()
}

func (t *Tree) checkBody(i int) error {
	b, j := &t.Bodies[i], &t.Bodies[i].Joint
	switch {
	case !spatial.Finite(slices.Concat(b.Center[:], b.Inertia[0][:], b.Inertia[1][:], b.Inertia[2][:], []float64{b.Mass})...):
		return errors.New("its mass, centre of mass or inertia is not finite")
	case min(b.Mass, b.Inertia[0][0], b.Inertia[1][1], b.Inertia[2][2]) < 0:
		return errors.New("its mass or a moment of its inertia is negative")
	case i == 0:
		return nil
	case b.Parent < 0 || b.Parent >= i:
		return fmt.Errorf("its parent is %d, and must be an earlier body", b.Parent)
	case !spatial.Finite(slices.Concat(b.Position[:], b.Attitude[:], j.Axis[:], []float64{j.Armature, j.Damping, j.Friction})...):
		return errors.New("its pose or a figure of its joint is not finite")
	case j.Axis.Norm() == 0:
		return fmt.Errorf("its joint %q has no axis", j.Name)
	case !(min(j.Armature, j.Damping, j.Friction, j.MaxEffort) >= 0):
		return fmt.Errorf("the armature, damping, friction or greatest effort of its joint %q is negative", j.Name)
	case !(j.Min <= j.Max) || math.IsInf(j.Min, 1) || math.IsInf(j.Max, -1):
		return fmt.Errorf("its joint %q has stops at %g and %g, which leave it no room", j.Name, j.Min, j.Max)
	}
	return nil
}
