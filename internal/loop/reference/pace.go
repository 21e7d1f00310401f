package reference

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// station is a place on the curve ahead, and when the reference is there.
type station struct {
	at float64 // path time
	motion
	// ceiling is the greatest squared pace from which the limits can be kept further on.
	ceiling float64
	// time is from the first station's.
	time, pace float64
}

const (
	// stride is about the robot's time between two stations, s.
	stride       = 0.02
	mostStations = 512

	// A path that is over a limit is slowed to these shares of it, which leaves room to correct errors.
	speedShare, accelerationShare = 0.97, 0.85
	// A limit counts as kept to within this factor, so that a planner with the same limits is on time.
	tolerated = 1.01

	// A robot that is late regains catchUpRate of its lag each second. It moves at most hurry faster than the path
	// asks, plus hurrySpeed in m/s, which shortens pauses.
	catchUpRate, hurry, hurrySpeed = 1.5, 0.25, 0.2
	fastestPace                    = 4.0
)

// wantedPace is the pace that makes up for a lag.
func wantedPace(lag, speed float64) float64 {
	return 1 + spatial.Clamp(catchUpRate*lag, -0.5, min(hurry+hurrySpeed/speed, fastestPace-1))
}

// survey lays stations along the curve, far enough ahead for the horizon and for braking.
func (g *Generator) survey(horizon, topPace float64, limits *robots.Limits) {
	const margin = 0.3 // s
	here := station{at: g.at, motion: g.motionAt(g.at)}
	g.stations = g.stations[:0]
	for reach := horizon; ; {
		here.ceiling = min(topPace*topPace, steadyCeiling(&here.motion, limits))
		g.stations = append(g.stations, here)
		pace := math.Sqrt(here.ceiling)
		reach = max(reach, 0.7*pace*evenAcceleration(here.velocity, limits).Norm()/limits.Acceleration)
		if len(g.stations) == mostStations || float64(len(g.stations))*stride > reach+margin {
			return
		}
		// A leap may hide between two stations that are slow themselves.
		next := here
		for step := stride * max(pace, 1e-6); step > 1e-9; step /= 2 {
			next = station{at: here.at + step, motion: g.motionAt(here.at + step)}
			if next.position.Sub(here.position).Norm() <= max(2*limits.Speed*stride, crowdedDistance) {
				break
			}
		}
		if next.at <= here.at {
			return // beyond what the times resolve
		}
		here = next
	}
}

// evenAcceleration stretches a vector's height, so that the limits on acceleration are the same in all directions.
func evenAcceleration(v spatial.Vec, limits *robots.Limits) spatial.Vec {
	if limits.ClimbAcceleration > 0 {
		v[2] *= max(limits.Acceleration/limits.ClimbAcceleration, 1)
	}
	return v
}

// allowed is how much of a limit may be used where the path, on time, needs that much.
func allowed(needed, limit, share float64) float64 {
	if needed <= tolerated*limit {
		return max(share*limit, needed*(1+1e-9))
	}
	return share * limit
}

// steadyCeiling is the greatest squared pace that keeps a motion within the limits.
func steadyCeiling(m *motion, limits *robots.Limits) float64 {
	load := m.velocity.Norm() / limits.Speed
	if limits.ClimbRate > 0 {
		load = max(load, math.Abs(m.velocity[2])/limits.ClimbRate)
	}
	if limits.SidewaysSpeed > 0 {
		own := spatial.FromEuler(0, 0, -m.yaw).Rotate(m.velocity)
		load = max(load, math.Hypot(own[0]/limits.Speed, own[1]/limits.SidewaysSpeed))
	}
	pace, needed := allowed(load, 1, speedShare)/load, evenAcceleration(m.acceleration, limits).Norm()
	return min(pace*pace, allowed(needed, limits.Acceleration, accelerationShare)/needed)
}

// interval is the way between two stations. With squared paces x and y at its ends, the acceleration is x·first + y·last.
type interval struct {
	first, last spatial.Vec
	// allowed bounds that acceleration, and ceiling a squared pace that is the same at both ends.
	allowed, ceiling float64
}

// between goes by the change in velocity, so that a kink between two stations slows the pace too.
func between(from, to *station, limits *robots.Limits) interval {
	span := to.at - from.at
	velocity := evenAcceleration(spatial.Mix(from.velocity, to.velocity, 0.5), limits).Scale(0.5 / span)
	acceleration := evenAcceleration(to.velocity.Sub(from.velocity), limits).Scale(0.5 / span)
	needed := 2 * acceleration.Norm()
	most := allowed(needed, limits.Acceleration, accelerationShare)
	return interval{acceleration.Sub(velocity), acceleration.Add(velocity), most, most / needed}
}

// within returns the range of x for which known + x·unit is no longer than bound.
func within(known, unit spatial.Vec, bound float64) (least, most float64) {
	squared := unit.Dot(unit)
	if squared < 1e-18 {
		return 0, math.Inf(1)
	}
	middle := -known.Dot(unit) / squared
	half := math.Sqrt(max(middle*middle+(bound*bound-known.Dot(known))/squared, 0))
	return middle - half, middle + half
}

// lowerCeilings works back from the last station, so that the reference brakes in time for each.
func (g *Generator) lowerCeilings(limits *robots.Limits) {
	for i := len(g.stations) - 1; i > 0; i-- {
		from, to := &g.stations[i-1], &g.stations[i]
		way := between(from, to, limits)
		to.ceiling = min(to.ceiling, way.ceiling)
		_, most := within(way.last.Scale(to.ceiling), way.first, way.allowed)
		from.ceiling = min(from.ceiling, way.ceiling, max(most, to.ceiling))
	}
}

// schedule gives each station its pace and time. The pace is a share of the wanted one, as far as the limits allow.
func (g *Generator) schedule(lag, share float64, limits *robots.Limits) {
	const slowestPace = 1e-9
	g.stations[0].pace = min(g.pace, math.Sqrt(g.stations[0].ceiling))
	for i := 1; i < len(g.stations); i++ {
		from, to := &g.stations[i-1], &g.stations[i]
		way, before := between(from, to, limits), from.pace*from.pace
		least, most := within(way.first.Scale(before), way.last, way.allowed)
		wanted := share * wantedPace(lag+from.time-(from.at-g.at), to.velocity.Norm())
		squared := spatial.Clamp(wanted*wanted, min(least, before), max(most, before))
		to.pace = max(math.Sqrt(min(squared, to.ceiling)), slowestPace)
		to.time = from.time + 2*(to.at-from.at)/(from.pace+to.pace)
	}
}

// progress returns the path time and the pace that the stations give for a time after the first.
func (g *Generator) progress(time float64) (at, pace float64) {
	for i := 1; i < len(g.stations); i++ {
		if from, to := &g.stations[i-1], &g.stations[i]; time < to.time {
			pace = from.pace + (to.pace-from.pace)*(time-from.time)/(to.time-from.time)
			return from.at + (time-from.time)*(from.pace+pace)/2, pace
		}
	}
	last := &g.stations[len(g.stations)-1]
	return last.at, last.pace
}
