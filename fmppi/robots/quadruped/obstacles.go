package quadruped

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

type obstacleSettings struct {
	robots.ListedObstacles
	Margin float64 `param:"obstacles.margin" unit:"m" min:"0" max:"2" doc:"Gap to keep between the robot and an obstacle."`
}

// outline holds the stepping robot, seen from above: all within radius of a spine along its trunk.
type outline struct {
	middle             spatial.Vec
	halfLength, radius float64
}

// discs is how many discs along the spine stand for the outline.
const discs = 7

func (r *robot) deriveOutline() {
	const stepAside = 0.11 // stance heights
	thigh := r.underThigh(0)
	knee := r.ThighLength * math.Abs(math.Sin(r.Stance()[1]))
	r.outline = outline{
		middle:     level(r.HipsMiddle),
		halfLength: thigh[0] + max(knee, longestStride*r.StanceHeight/2)/2,
		radius:     thigh[1] + r.FootRadius + stepAside*r.StanceHeight,
	}
}

// turningRadius is that of the circle in which the robot can turn on the spot.
func (o *outline) turningRadius() float64 { return o.halfLength + o.radius }

// arm is where a disc is along the spine.
func (o *outline) arm(disc int) float64 { return o.halfLength * (2*float64(disc)/(discs-1) - 1) }

func (r *robot) sight() *robots.Sight {
	const step, height = 0.35, 1.6 // stance heights
	o := &r.outline
	return &robots.Sight{
		Radius: o.middle.Norm() + math.Hypot(o.turningRadius(), r.StanceHeight/2),
		Reach:  r.searchReach(), Range: r.standOff(),
		Step: step * r.StanceHeight, Height: height * r.StanceHeight,
	}
}

// roomy is the distance from an obstacle beyond which the robot's middle may be at any heading.
func (r *robot) roomy() float64 { return r.outline.turningRadius() + r.Obstacles.Margin }

// place is where the middle of the outline is on the ground plan, and its heading.
type place struct {
	at  spatial.Vec
	yaw float64
}

func (o *outline) placeOf(pose robots.Pose) place {
	return place{level(pose.Position).Add(turn(o.middle, pose.Yaw)), pose.Yaw}
}

// bearing is the angle from the heading to a point.
func (p place) bearing(point spatial.Vec) float64 {
	return spatial.WrapAngle(math.Atan2(point[1]-p.at[1], point[0]-p.at[0]) - p.yaw)
}

// after is the place that a steady twist leads to.
func (p place) after(motion twist, time float64) place {
	half, chord := motion.yawRate*time/2, time
	if half != 0 {
		chord *= math.Sin(half) / half
	}
	return place{p.at.Add(turn(motion.velocity, p.yaw+half).Scale(chord)), p.yaw + 2*half}
}

// surroundings are the obstacles, listed and sensed.
type surroundings struct {
	// ordered are those of the topic, and near those of the topic and the parameters that matter to this solve.
	ordered, near []robots.Obstacle
	sensed        expr.Grid
}

// reserve makes room for all the listed obstacles to be near.
func (t *task) reserve() {
	count := len(t.robot.listed) + len(t.around.ordered)
	t.around.near, t.detour.search.listed = slices.Grow(t.around.near[:0], count), slices.Grow(t.detour.search.listed, count)
}

// listedWithin overwrites a list with the listed obstacles that come within a distance of a point.
func (t *task) listedWithin(list []robots.Obstacle, point spatial.Vec, distance float64) []robots.Obstacle {
	list = list[:0]
	for _, all := range [...][]robots.Obstacle{t.robot.listed, t.around.ordered} {
		for i := range all {
			if fromListed(&all[i], &point) < distance {
				list = append(list, all[i])
			}
		}
	}
	return list
}

// fromListed is how far a point is from an obstacle. It is most of the work, and takes a quarter of the time
// of spatial.FromSegment, whose arrays stay out of registers.
func fromListed(o *robots.Obstacle, point *spatial.Vec) float64 {
	x, y, spanX, spanY := point[0]-o.From[0], point[1]-o.From[1], o.To[0]-o.From[0], o.To[1]-o.From[1]
	if along, squared := x*spanX+y*spanY, spanX*spanX+spanY*spanY; along > squared {
		x, y = x-spanX, y-spanY
	} else if along > 0 && squared > 0 {
		x, y = x-along/squared*spanX, y-along/squared*spanY
	}
	return math.Sqrt(x*x+y*y) - o.Radius
}

// fromSensed returns how far a point is from the nearest sensed obstacle, and a vector that points away from that.
// Nothing is known to be outside the field.
func (s *surroundings) fromSensed(point spatial.Vec) (distance float64, away spatial.Vec) {
	g := &s.sensed
	for axis := range 2 {
		if along := point[axis] - g.Origin[axis]; len(g.Values) == 0 || !(along >= 0 && along <= float64(g.Size[axis]-1)*g.Spacing) {
			return math.Inf(1), away
		}
	}
	distance, away = g.At(point)
	// A field errs low: by its noisiest point, and by interpolating across the middle of a gap, which would close a doorway.
	return distance + g.Spacing/4, level(away)
}

// sensesAny says that the field has an obstacle in it.
func (s *surroundings) sensesAny() bool {
	near := float32(2 * s.sensed.Spacing)
	return slices.ContainsFunc(s.sensed.Values, func(distance float32) bool { return distance < near })
}

// nearest is the same for the nearest obstacle of either kind.
func (s *surroundings) nearest(point spatial.Vec) (distance float64, away spatial.Vec) {
	distance, away = s.fromSensed(point)
	for i := range s.near {
		if o := &s.near[i]; fromListed(o, &point) < distance {
			distance, away = fromListed(o, &point), spatial.FromSegment([2]float64(point[:]), o.From, o.To)
		}
	}
	return distance, away
}

// gap is the distance from an outline to the nearest obstacle.
func (s *surroundings) gap(o *outline, p place) float64 {
	var centres [discs]spatial.Vec
	least, spine := math.Inf(1), turn(spatial.Vec{1}, p.yaw)
	for disc := range centres {
		centres[disc] = p.at.Add(spine.Scale(o.arm(disc)))
		sensed, _ := s.fromSensed(centres[disc])
		least = min(least, sensed)
	}
	for i := range s.near {
		// Most obstacles are ruled out by the middle disc.
		middle := fromListed(&s.near[i], &p.at)
		least = min(least, middle)
		for disc := 0; disc < discs && middle-o.halfLength < least; disc++ {
			least = min(least, fromListed(&s.near[i], &centres[disc]))
		}
	}
	return least - o.radius
}

// freeTime is how long, up to a limit, an outline can keep to a twist before its gap falls below a floor.
func (s *surroundings) freeTime(o *outline, from place, motion twist, limit, floor float64) float64 {
	const mostSteps = 200
	speed := motion.velocity.Norm() + math.Abs(motion.yawRate)*o.halfLength
	if speed == 0 {
		return limit
	}
	var time, before, spareBefore float64
	for range mostSteps {
		spare := s.gap(o, from.after(motion, time)) - floor
		switch {
		case spare < 0 && time == 0:
			return 0
		case spare < 0:
			return before + (time-before)*spareBefore/(spareBefore-spare)
		case time >= limit:
			return limit
		}
		// No point of the outline can meet anything sooner, but for a graze.
		before, spareBefore, time = time, spare, min(limit, time+spatial.Clamp(spare, o.radius/4, 4*o.radius)/speed)
	}
	return before
}
