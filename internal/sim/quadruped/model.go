//go:build mujoco

package quadruped

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/internal/sim/mujoco"
)

// newPhysics builds the 18-degree-of-freedom model. Its joints are in the order of package legs.
func newPhysics(s *Settings, ground *terrain, obstacles []robots.Obstacle) (*mujoco.Sim, error) {
	var xml strings.Builder
	// Only the ground and the obstacles have a conaffinity, so the links do not collide with each other.
	fmt.Fprintf(&xml, `<mujoco><compiler angle="radian" inertiafromgeom="false"/><option cone="elliptic" impratio="10"/>
<default><geom conaffinity="0" friction="%g" solref="0.01 1"/><joint damping="%g" frictionloss="%g" armature="%g"/></default>`,
		s.Grip, s.Damping, s.Friction, s.Armature)
	low, span := 0.0, 0.0
	if ground.side == 0 {
		xml.WriteString(`<worldbody><geom type="plane" size="0 0 1" conaffinity="1"/>`)
	} else {
		low = slices.Min(ground.heights)
		span = max(slices.Max(ground.heights)-low, 1e-6)
		fmt.Fprintf(&xml, `<asset><hfield name="ground" nrow="%d" ncol="%[1]d" size="%g %[2]g %g 0.5"/></asset>
<worldbody><geom type="hfield" hfield="ground" pos="0 0 %g" conaffinity="1"/>`, ground.side, ground.radius(), span, low)
	}
	if s.Step > 0 {
		// It is deep and hard, or a fast foot would go through its edge.
		fmt.Fprintf(&xml, `<geom type="box" size="%g 50 0.5" pos="%g 0 %g" solref="0.005 1" conaffinity="1"/>`,
			(StepEnd-StepStart)/2, (StepStart+StepEnd)/2, s.Step-0.5)
	}
	writeRobot(&xml, s, len(obstacles) > 0)
	if len(obstacles) > 0 {
		writeObstacles(&xml, obstacles, ground)
	}
	xml.WriteString(`</worldbody></mujoco>`)

	physics, err := mujoco.New(xml.String())
	if err != nil {
		return nil, errors.Join(errors.New("the robot.* figures make no physical robot; robot.inertia and robot.mass include the legs"), err)
	}
	for i, height := range ground.heights {
		physics.Heights[i] = float32((height - low) / span)
	}
	return physics, nil
}

func writeRobot(xml *strings.Builder, s *Settings, limbs bool) {
	belly := 0.4 * s.CrouchHeight()
	fmt.Fprintf(xml, `<body name="trunk"><freejoint/>%s<geom type="box" size="%g %g %g"/>`,
		inertial(s.Trunk()), 1.3*s.HipPosition[0], s.HipPosition[1]+s.ThighOffset/3, belly)
	if s.Payload > 0 {
		const gyration = 0.06 // m, of a box about 15 cm on a side
		spread := s.Payload * gyration * gyration
		fmt.Fprintf(xml, `<body><inertial pos="0.03 0 %g" mass="%g" diaginertia="%g %[3]g %[3]g"/></body>`, belly+0.05, s.Payload, spread)
	}
	for leg, name := range legs.Names {
		offsets, axes := s.Offsets(leg), s.Axes(leg)
		for j, link := range s.Links(leg) {
			fmt.Fprintf(xml, `<body pos="%s">%s<joint axis="%s" range="%g %g"/>`,
				numbers(offsets[j][:]...), inertial(link), numbers(axes[j][:]...), s.MinAngle[j], s.MaxAngle[j])
			if limbs {
				xml.WriteString(limb(offsets[j+1], s.FootRadius))
			}
		}
		// A ball for the knee, and one for the foot.
		fmt.Fprintf(xml, `<geom size="%g"/><body name="%s" pos="%s"><geom size="%[1]g"/></body></body></body></body>`,
			s.FootRadius, name, numbers(offsets[3][:]...))
	}
	xml.WriteString(`</body>`)
}

// inertial makes a body physical first. The trunk is what the legs leave of the whole, so a changed
// stance or rounded figures can leave it a moment that is too small.
func inertial(b legs.Body) string {
	m := b.Inertia
	// Of a physical body, Σ m r rᵀ is positive definite, and it is so when its diagonal dominates.
	half, spread := (m[0][0]+m[1][1]+m[2][2])/2, [3]float64{}
	for i := range spread {
		j, k := (i+1)%3, (i+2)%3
		spread[i] = max(half-m[i][i], 1e-7+max(m[i][j], -m[i][j])+max(m[i][k], -m[i][k]))
	}
	return fmt.Sprintf(`<inertial pos="%s" mass="%g" fullinertia="%s"/>`, numbers(b.Center[:]...), b.Mass,
		numbers(spread[1]+spread[2], spread[0]+spread[2], spread[0]+spread[1], m[0][1], m[0][2], m[1][2]))
}

func numbers(values ...float64) string { return strings.Trim(fmt.Sprint(values), "[]") }
