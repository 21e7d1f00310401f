package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// The whole-body model's parameters follow the single body's.
const (
	pathParams  = params                  // the position, velocity and acceleration of each foot's path
	floorParams = pathParams + 9*legCount // the height of each foot's centre at which it begins to touch
	wholeParams = floorParams + legCount
)

// fillLegs adds the whole-body model's parameters to a row that has the single body's.
func (t *task) fillLegs(row []float64, when float64, origin spatial.Vec) {
	for leg := range legCount {
		p, v, a, floor := t.expectedPath(row, leg, when, origin)
		for i, entry := range [...]spatial.Vec{p, v, a} {
			put(row[pathParams+9*leg+3*i:], entry)
		}
		row[floorParams+leg] = floor
	}
}

// expectedPath foresees the driver's path, and gives the foot a floor. The robot is blind, so that floor is
// where the foot stands or is to land, and out of the way while it rises.
func (t *task) expectedPath(row []float64, leg int, when float64, origin spatial.Vec) (p, v, a spatial.Vec, floor float64) {
	r, toCentre := t.robot, spatial.Vec{2: t.robot.FootRadius}
	hold, sinking := spatial.Vec(row[footParams+3*leg:]).Add(toCentre), r.whole.sinking(r.weight()*row[shareParam])
	s, ok := t.gait.next(leg, when)
	if ok && s.holds(leg, when) {
		p = r.tucked(leg, spatial.Vec(row[targetParams+position:]), row[targetParams+yaw])
		return p, spatial.Vec(row[targetParams+velocity:]), a, p[2] - r.StanceHeight
	}
	if !ok || when < s.lift || row[contactParams+leg] != 0 {
		return hold, v, a, hold[2] + sinking
	}
	from, time := t.ground.soles[leg], s.pattern.swingTime()
	if s.lift > t.body.time {
		from = t.footAt(leg, s.lift-1e-3)
	}
	path, share := r.swingArc(from.Sub(origin).Add(toCentre), hold, s.pattern, t.report.wary > 0), 1-(s.land-when)/time
	if p, v, a = path.at(share, 1/time); share < descent {
		return p, v, a, min(path.from[2], hold[2]) - sinking
	}
	return p, v, a, hold[2]
}

// sinking is how deep a foot is in the model's ground under a load, m.
func (w *wholeBody) sinking(load float64) float64 {
	free := load / w.softness.Stiffness
	return (free + math.Sqrt(free*(free+4*w.softness.Skin))) / 2
}

func (w *wholeBody) aimAtRest(request *fmppi.Request) {
	w.robot.aimAtRest(request)
	for _, row := range request.Params {
		for leg := range legCount {
			row[floorParams+leg] = row[footParams+3*leg+2] + w.FootRadius + w.sinking(w.weight()/4)
		}
	}
}
