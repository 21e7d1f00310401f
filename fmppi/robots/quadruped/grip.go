package quadruped

import "github.com/fmppi/fmppi/fmppi/spatial"

// cone holds the forces that the ground can give a foot.
type cone struct {
	normal   spatial.Vec
	friction float64
}

// clip is the model's Clip for one foot that is down.
func (c *cone) clip(f spatial.Vec, most float64) spatial.Vec {
	if !spatial.Finite(f.Norm()) {
		return spatial.Vec{}
	}
	load := f.Dot(c.normal)
	along := f.Sub(c.normal.Scale(load))
	load = spatial.Clamp(load, 0, most)
	return along.Limit(c.friction * load).Add(c.normal.Scale(load))
}

// coneOn returns the cone on some ground, where that share of robot.ground_friction has been lost.
func (r *robot) coneOn(g *ground, lost float64) cone {
	if !r.Gait.Adaptive {
		return cone{spatial.Vec{2: 1}, r.GroundFriction}
	}
	// Less than it takes to stand on the slope would make the robot slide for certain.
	least := min(1.3*g.slope.Norm(), r.GroundFriction)
	return cone{g.normal(), max(r.GroundFriction*(1-lost), least)}
}

// grip learns from slipping feet that the ground has less friction than robot.ground_friction.
type grip struct {
	// lost is the share of that figure which is missing.
	lost float64
}

const (
	mostGripLost = 0.85
	gripMemory   = 5.0 // s
)

// watch takes a foot that has been down for some seconds. While it slides, its force lies on the true cone.
func (g *grip) watch(r *robot, ground *ground, l *limb, force spatial.Vec, down, dt float64) {
	// A foot slides from so many brisk speeds on, but any may do so as it lands. The estimate keeps a margin.
	const slide, landing, margin, follow = 0.15, 0.03, 0.85, 0.04
	normal := ground.normal()
	load := force.Dot(normal)
	along := force.Sub(normal.Scale(load))
	sliding := -l.footVelocity.Dot(along) > slide*r.briskSpeed()*along.Norm()
	if sliding && load > r.weight()/8 && down > landing {
		lost := min(1-margin*along.Norm()/(load*r.GroundFriction), mostGripLost)
		g.lost += lag(dt, follow) * max(lost-g.lost, 0)
	}
}

// forget lets the feet try for more again, as the ground may have changed.
func (g *grip) forget(dt float64) { g.lost -= lag(dt, gripMemory) * g.lost }
