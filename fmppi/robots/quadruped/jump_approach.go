package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// The robot walks over an edge below the first of these heights, and stops before one above the second, in stance heights.
	lowestJump, highestJump = 0.35, 0.9
	// A jump starts with the front feet this far before the edge, and ends with the rear feet as far beyond it, in stance heights.
	edgeGap = 0.38
)

// approach is how far the robot has got with an edge in its way.
type approach struct {
	// nearing says that there is one, linedUp that the robot has come to where the jump starts, and barred that it cannot jump there.
	nearing, linedUp, barred bool
}

// halfJump is from the edge to the centre of mass, before a jump and after it.
func (r *robot) halfJump() float64 { return r.underThigh(0)[0] + edgeGap*r.StanceHeight }

// meetBoxes returns the twist to go on with, where the wanted one may lead to the edge of a box. It then lines the robot up and starts the jump.
func (t *task) meetBoxes(here robots.Pose, wanted twist) twist {
	r, b, a := t.robot, &t.body, &t.approach
	e := t.edgeAhead(here, wanted)
	if e.box == nil {
		*a = approach{}
		return wanted
	}
	start, landing, angle := r.surface(&e, -r.halfJump(), 0), r.surface(&e, r.halfJump(), 0), spatial.WrapAngle(e.facing-b.yaw)
	fits := math.Abs(landing[2]-t.ground.point[2]) < highestJump*r.StanceHeight && r.levelAt(&e, -r.halfJump()) && r.levelAt(&e, r.halfJump())
	if a.nearing, a.barred = true, !fits || math.Abs(angle) > math.Pi/3 || r.easy.onThreeLegs(); a.barred {
		return twist{yawRate: wanted.yawRate}
	}
	offset := level(start.Sub(b.center))
	miss := max(offset.Norm()/(0.07*r.StanceHeight), math.Abs(angle)/0.05)
	if a.linedUp = miss < 1 || a.linedUp && miss < hysteresis; !a.linedUp {
		v := t.closing(offset).Limit(max(wanted.velocity.Norm(), 0.1*r.briskSpeed()))
		return t.limit(twist{turn(v, -b.yaw), steeringGain * angle})
	}
	if t.gait.over(t.time-settleTime/2) && b.velocity.Norm() < 0.03*r.briskSpeed() {
		t.planJump(landing)
		*a = approach{}
	}
	return twist{}
}

// edgeAhead returns the edge that a twist leads to, once it is time to slow down for it. Otherwise its box is nil.
func (t *task) edgeAhead(here robots.Pose, wanted twist) edge {
	r, speed := t.robot, wanted.velocity.Norm()
	if speed == 0 {
		return edge{}
	}
	// A way that meets an edge at 60° is twice as long as the straight one.
	nearest := edge{distance: 2*r.halfJump() + square(max(speed, t.twist.velocity.Norm()))/t.limits().Acceleration}
	if t.aim != followVelocity {
		nearest.distance = min(nearest.distance, level(t.goal.Sub(here.Position)).Norm()+r.underThigh(0)[0])
	}
	// The ground seems to move a little as the robot stops, which must not change its mind.
	lowest := lowestJump * r.StanceHeight * (1 - flag(t.approach.nearing)/4)
	for i := range r.boxes {
		e := r.boxes[i].meet(t.body.center, turn(wanted.velocity.Scale(1/speed), here.Yaw), r.halfJump())
		if e.distance < nearest.distance && math.Abs(r.surface(&e, edgeGap*r.StanceHeight, 0)[2]-t.ground.point[2]) > lowest {
			nearest = e
		}
	}
	return nearest
}
