//go:build mujoco

package importer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim/mujoco"
)

// A scrambler writes a quadruped in as many of MJCF's spellings as it can.
type scrambler struct {
	dice
	unit  float64 // of angles, per radian
	knees [2]string
}

func (s *scrambler) pose() pose { return pose{s.vec(0.05), spatial.FromRotationVector(s.vec(2))} }

// spell writes a given pose.
func (s *scrambler) spell(p pose) string {
	q, about := p.rotation, p.rotation.RotationVector()
	x, y := q.Rotate(vec{0: 2}), q.Rotate(vec{0.3, 1, 0})
	return fmt.Sprintf(`pos="%s" `, words(p.position)) + s.oneOf(
		fmt.Sprintf(`quat="%g %g %g %g"`, 3*q[0], 3*q[1], 3*q[2], 3*q[3]),
		fmt.Sprintf(`axisangle="%s %g"`, words(about), about.Norm()*s.unit),
		fmt.Sprintf(`xyaxes="%s %s"`, words(x), words(y)))
}

// anyPose writes a pose that only MuJoCo and the importer know.
func (s *scrambler) anyPose() string {
	at := fmt.Sprintf(`pos="%s" `, words(s.vec(0.05)))
	return s.oneOf(s.spell(s.pose()), at+`euler="`+words(s.vec(3*s.unit))+`"`, at+`zaxis="`+words(s.vec(1))+`"`)
}

// matter gives a body its mass by geoms, an <inertial> or both.
func (s *scrambler) matter() (text string) {
	for range 3 {
		kind, where := s.oneOf("sphere", "capsule", "cylinder", "box", "ellipsoid"), s.anyPose()
		if kind != "sphere" && s.IntN(3) == 0 {
			where = fmt.Sprintf(`class="rod" fromto="%s %s"`, words(s.vec(0.1)), words(s.vec(0.1)))
		}
		geom := fmt.Sprintf(`<geom type="%s" %s %s %s/>`, kind, where,
			s.oneOf("", `size="0.015"`, `size="0.03 0.01 0.02"`), s.oneOf("", `mass="0.3"`, `density="2500"`))
		text += s.oneOf(geom, fmt.Sprintf(`<frame %s>%s</frame>`, s.anyPose(), geom))
	}
	return text + s.oneOf("", `<geom group="4"/>`, `<geom class="turned" type="box" quat="1 2 3 4"/>`) + s.oneOf("",
		`<inertial mass="0.7" diaginertia="0.002 0.003 0.004" `+s.spell(s.pose())+`/>`,
		`<inertial mass="0.9" pos="0.01 0.02 0.03" fullinertia="0.004 0.005 0.006 0.0003 -0.0005 0.0007"/>`)
}

// leg writes a leg in a bent pose, with each body's frame anywhere, and each joint anywhere along its axis.
func (s *scrambler) leg(i int) (text string) {
	front, left := legs.Mirror(i)
	bend := map[string]float64{legs.Backward: 1, legs.Forward: -1}[s.knees[i/2]]
	offsets := [3]vec{{0.03 + 0.25*front, -0.01 + 0.06*left, 0.04}, {0.05 * front, 0.04 * left, -0.02}, {0, 0.03 * left, -0.22}}
	axes := [3]vec{{0: 1}, {1: 1}, {1: 1}}
	ranges := [3][2]float64{{-0.5 * left, 0.9 * left}, {-bend, 4.2 * bend}, {-2.7 * bend, -0.4 * bend}}
	angles := vec{s.within(1), s.within(3), s.within(3)}
	link, parent := identity, identity
	for k, axis := range axes {
		link = link.then(pose{offsets[k], spatial.FromRotationVector(axis.Scale(angles[k]))})
		own, frame := s.pose(), s.pose()
		sign, ref, back := float64(2*s.IntN(2)-1), s.within(1), own.inverse()
		a, b := (ref+sign*(ranges[k][0]-angles[k]))*s.unit, (ref+sign*(ranges[k][1]-angles[k]))*s.unit
		text += fmt.Sprintf(`<frame %s><body %s><joint name="j%d" pos="%s" axis="%s" ref="%g" range="%g %g"/>%s`,
			s.spell(frame), s.spell(parent.then(frame).inverse().then(link).then(own)), 3*i+k,
			words(back.apply(axis.Scale(s.within(0.02)))), words(back.rotation.Rotate(axis.Scale(2*sign))), ref*s.unit, min(a, b), max(a, b), s.matter())
		parent = link.then(own)
	}
	foot := parent.inverse().apply(link.apply(vec{0, 0.01 * left, -0.25}))
	return text + fmt.Sprintf(`<body name="%s" pos="%s"><geom class="foot"/></body>`, legs.Names[i], words(foot)) + strings.Repeat("</body></frame>", 3)
}

func scrambled(seed uint64) (text string, knees [2]string) {
	s, angle := &scrambler{dice: newDice(seed), unit: 1}, `angle="radian"`
	if s.IntN(2) == 0 {
		s.unit, angle = 180/math.Pi, ""
	}
	s.knees = [2]string{s.oneOf(legs.Backward, legs.Forward), s.oneOf(legs.Backward, legs.Forward)}
	text = fmt.Sprintf(`<mujoco><compiler %s eulerseq="%s" inertiafromgeom="%s" inertiagrouprange="0 3"/><option><flag contact="disable"/></option>
		<default><default class="dog"><default class="foot"><geom size="0.02" contype="1"/></default><default class="rod"/>
		<default class="turned"><geom euler="1 2 3"/></default><geom size="0.02 0.03 0.04" density="800"/></default>
		<geom contype="0" conaffinity="0"/><joint armature="0.02"/><motor ctrlrange="-30 30"/></default>
		<worldbody><body childclass="dog" %s><freejoint/>%s<body><geom type="box" size="0.3 0.1 0.08"/></body>`,
		angle, s.oneOf("xyz", "XYZ", "zyx", "zXz", "YxZ"), s.oneOf("auto", "true"), s.anyPose(), s.matter())
	motors := ""
	for i := range legs.Names {
		text += s.leg(i)
		motors += fmt.Sprintf(`<motor joint="j%d"/><motor joint="j%d"/><motor joint="j%d"/>`, 3*i, 3*i+1, 3*i+2)
	}
	return text + `</body></worldbody><actuator>` + motors + `</actuator></mujoco>`, s.knees
}

// A twin is a model as MuJoCo has compiled it, with its trunk at the origin, and as the importer has read it.
type twin struct {
	*mujoco.Sim
	robot legs.Parameters
	slots legs.Slots
}

func newTwin(t *testing.T, text string) *twin {
	t.Helper()
	physics, err := mujoco.New(text)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(physics.Close)
	copy(physics.Positions, []float64{0, 0, 0, 1, 0, 0, 0})
	robot, slots := decoded(t, mustImport(t, text))
	return &twin{physics, robot, slots}
}

func (w *twin) bend(angles vec) {
	for leg := range legs.Names {
		w.slots.PutAngles(w.Positions[7:], leg, angles)
	}
	w.Forward()
}

func forScrambledModels(t *testing.T, check func(t *testing.T, w *twin, knees [2]string)) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			text, knees := scrambled(seed)
			check(t, newTwin(t, text), knees)
		})
	}
}

func TestFeetAreWhereMuJoCoHasThem(t *testing.T) {
	forScrambledModels(t, func(t *testing.T, w *twin, knees [2]string) {
		low, high := vec(w.robot.MinAngle).Sub(vec{-0.5, -1, -2.7}), vec(w.robot.MaxAngle).Sub(vec{0.9, 4.2, -0.4})
		if w.robot.Knees != knees || low.Norm()+high.Norm() > 1e-5 {
			t.Errorf("knees %v, want %v; limits %v to %v", w.robot.Knees, knees, w.robot.MinAngle, w.robot.MaxAngle)
		}
		random, readings := rand.New(rand.NewPCG(1, 2)), w.Positions[7:]
		for range 10 {
			for i := range readings {
				readings[i] = 6*random.Float64() - 3
			}
			w.Forward()
			for leg, name := range legs.Names {
				if got, want := w.robot.Pose(leg, w.slots.Angles(readings, leg)).Foot, w.Body(name).Position(); got.Sub(want).Norm() > 1e-5 {
					t.Fatalf("%s is at %v, and in MuJoCo at %v", name, got, want)
				}
			}
		}
	})
}

func TestTheStandingRobotWeighsWhatItDoesInMuJoCo(t *testing.T) {
	forScrambledModels(t, func(t *testing.T, w *twin, _ [2]string) {
		w.bend(w.robot.Stance())
		for _, name := range legs.Names {
			if sole := w.Body(name).Position()[2] - 0.02; math.Abs(sole+w.robot.StanceHeight) > 1e-5 {
				t.Errorf("the sole of %s is at %g, and the stance is %g high", name, sole, w.robot.StanceHeight)
			}
		}
		// The free joint's block of the mass matrix is the spatial inertia about the trunk's origin.
		matrix, whole := w.MassMatrix(), w.robot.Whole()
		at := func(row, column int) float64 { return matrix[row*len(w.Velocities)+column] }
		mass := at(0, 0)
		center := vec{at(1, 5), at(2, 3), at(0, 4)}.Scale(1 / mass)
		if math.Abs(whole.Mass-mass) > 1e-5*mass || whole.Center.Sub(center).Norm() > 1e-5 {
			t.Errorf("%g kg at %v, and in MuJoCo %g kg at %v", whole.Mass, whole.Center, mass, center)
		}
		for i := range 3 {
			for j := range 3 {
				want := at(3+i, 3+j) + mass*center[i]*center[j]
				if i == j {
					want -= mass * center.Dot(center)
				}
				if math.Abs(whole.Inertia[i][j]-want) > 2e-5 {
					t.Errorf("inertia %d, %d is %g, and in MuJoCo %g", i, j, whole.Inertia[i][j], want)
				}
			}
		}
	})
}

func TestTheFrontLeftLegTakesMuJoCosTorques(t *testing.T) {
	forScrambledModels(t, func(t *testing.T, w *twin, _ [2]string) {
		w.bend(vec{0.4, 0.7, -1.3})
		bent := w.robot.Pose(0, vec{0.4, 0.7, -1.3})
		got, _ := w.robot.InverseDynamics(0, &bent, vec{}, vec{}, vec{2: -9.81})
		if want := w.slots.Get(w.Bias()[6:], 0); got.Sub(want).Norm() > 1e-4 {
			t.Errorf("holding it up takes %v, and in MuJoCo %v", got, want)
		}
		// While the leg is straight, the products of inertia that the figures lack play no part in these.
		w.bend(vec{})
		straight, matrix := w.robot.Pose(0, vec{}), w.MassMatrix()
		for k, part := range legs.Parts {
			var unitStep vec
			unitStep[k] = 1
			got, _ := w.robot.InverseDynamics(0, &straight, vec{}, unitStep, vec{})
			if want := matrix[(6+k)*(len(w.Velocities)+1)]; math.Abs(got[k]-want) > 1e-4*want {
				t.Errorf("the %s joint turns %g kg m², and in MuJoCo %g", part, got[k], want)
			}
		}
	})
}

func TestTorqueLimitsAreWhatMuJoCoGivesAtFullCommand(t *testing.T) {
	for name, edits := range drives {
		t.Run(name, func(t *testing.T) {
			w := newTwin(t, mjcfDog(t, edits.pairs...))
			// A torque shows as the push that undoes it: then a step goes as it does without either.
			velocityAfter := func(command, push float64) float64 {
				w.Reset()
				w.bend(w.robot.Stance())
				for i := range w.Controls {
					w.Controls[i] = command
				}
				for i := range w.Forces[6:] {
					w.Forces[6+i] = push
				}
				w.Step()
				return w.Velocities[6]
			}
			limit := w.robot.MaxTorque[0]
			// The weaker direction is undone exactly, and the other is no weaker.
			up, down := velocityAfter(1e6, -limit), -velocityAfter(-1e6, limit)
			if math.Abs(min(math.Abs(up), math.Abs(down))) > 1e-6 || min(up, down) < -1e-6 {
				t.Errorf("against %g N m the joint gains %g and %g rad/s", limit, up, down)
			}
		})
	}
}
