package quadruped

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// The lattice has searchCells cells to each side of the robot.
	searchCells = 50
	searchSide  = 2*searchCells + 1
	// searchEffort is how many cells a solve may visit. A search that needs more goes on in the next.
	searchEffort = 500
)

func (r *robot) cellSize() float64    { return r.outline.radius / 2 }
func (r *robot) searchReach() float64 { return searchCells * r.cellSize() }

// search is A* on a lattice round the robot, for a disc as wide as the robot. It finds a route to the goal, or
// well toward one that is off the lattice, or else to the nearest place that can be reached.
type search struct {
	running bool
	// corner is where the first cell is. course is the direction that the robot has taken so far.
	corner, start, goal, course spatial.Vec
	spacing                     float64
	// doubtful has the route stand off from obstacles near the goal.
	doubtful bool
	// listed are the obstacles yet to be entered in the cells.
	listed []robots.Obstacle
	cells  [searchSide * searchSide]cell
	open   frontier
	// best is the cell to end at so far.
	best  int
	score float64
}

type cell struct {
	// distance is to the nearest obstacle. It counts the sensed ones once the cell is priced.
	distance, cost float32
	parent         int16
	priced, closed bool
}

func (s *search) position(index int) spatial.Vec {
	return spatial.Vec{s.corner[0] + float64(index%searchSide)*s.spacing, s.corner[1] + float64(index/searchSide)*s.spacing}
}

// begin starts a search, whose listed obstacles have been set.
func (s *search) begin(r *robot, start, goal, course spatial.Vec) {
	s.running, s.start, s.goal, s.course, s.spacing = true, start, goal, course, r.cellSize()
	// The cells keep their places in the world, so that one search agrees with the next.
	for axis := range 2 {
		s.corner[axis] = (math.Round(start[axis]/s.spacing) - searchCells) * s.spacing
	}
	for i := range s.cells {
		s.cells[i] = cell{distance: math.MaxFloat32, cost: math.MaxFloat32, parent: -1}
	}
	s.best, s.score = len(s.cells)/2, math.Inf(1)
	s.cells[s.best].cost = 0
	s.open = append(s.open[:0], lead{cell: int16(s.best)})
}

// enter writes a listed obstacle into the cells that it matters to, and returns their number.
func (s *search) enter(o *robots.Obstacle, reach float64) int {
	var low, high [2]int
	for axis := range 2 {
		index := func(x float64) int { return int(spatial.Clamp((x-s.corner[axis])/s.spacing+1, 0, searchSide)) }
		low[axis], high[axis] = index(min(o.From[axis], o.To[axis])-o.Radius-reach), index(max(o.From[axis], o.To[axis])+o.Radius+reach)
	}
	for y := low[1]; y < high[1]; y++ {
		at := spatial.Vec{1: s.corner[1] + float64(y)*s.spacing}
		for x := low[0]; x < high[0]; x++ {
			at[0] = s.corner[0] + float64(x)*s.spacing
			c := &s.cells[y*searchSide+x]
			c.distance = min(c.distance, float32(fromListed(o, &at)))
		}
	}
	return (high[0] - low[0]) * (high[1] - low[1])
}

func (s *search) distance(index int, around *surroundings) float64 {
	c := &s.cells[index]
	if !c.priced {
		sensed, _ := around.fromSensed(s.position(index))
		c.distance, c.priced = min(c.distance, float32(sensed)), true
	}
	return float64(c.distance)
}

// advance does one solve's share of the work. It reports whether the search has ended, and whether the way was open.
func (s *search) advance(r *robot, around *surroundings) (ended, open bool) {
	const (
		enteredPerVisit = 16
		// Of the places near a blocked goal, one that is a metre further to walk must be this much nearer, m.
		reluctance = 0.2
		// A route to a goal off the lattice must gain this share of the lattice's reach.
		leastGain = 0.6
	)
	effort := searchEffort
	for ; len(s.listed) > 0 && effort > 0; s.listed = s.listed[:len(s.listed)-1] {
		effort -= 1 + s.enter(&s.listed[len(s.listed)-1], r.standOff())/enteredPerVisit
	}
	offset := s.goal.Sub(s.start)
	far := max(math.Abs(offset[0]), math.Abs(offset[1])) > r.searchReach()-2*s.spacing
	for effort > 0 && len(s.open) > 0 && !open {
		index := s.open.pop()
		c := &s.cells[index]
		if c.closed {
			continue
		}
		c.closed, effort = true, effort-1
		x, y, miss := index%searchSide, index/searchSide, s.goal.Sub(s.position(index)).Norm()
		edge := min(x, y) == 0 || max(x, y) == searchSide-1
		open = miss < s.spacing || far && edge && miss < offset.Norm()-leastGain*r.searchReach()
		if score := miss + reluctance*float64(c.cost); score < s.score || open {
			s.best, s.score = index, score
		}
		if !edge {
			s.visit(index, r, around)
		}
	}
	s.running = !open && len(s.open) > 0
	return !s.running, open
}

func (s *search) standsOff(r *robot, at spatial.Vec) bool {
	return s.doubtful && s.goal.Sub(at).Norm() < 2*r.standOff()
}

// visit offers a cell's neighbours the way through it.
func (s *search) visit(index int, r *robot, around *surroundings) {
	// A step costs up to so many times more beside an obstacle, and near the start, against the course.
	// The second keeps the robot to the side that it has chosen.
	const crowding, wavering = 3.0, 2.5
	const greed = 1.08 // the most by which steps on the lattice are longer than a straight line
	least, roomy := r.outline.radius+r.Obstacles.Margin, r.roomy()+r.outline.radius/2
	if s.standsOff(r, s.position(index)) {
		roomy = r.standOff()
	}
	here, cost := s.distance(index, around), float64(s.cells[index].cost)
	for i, step := range [...]int{1, -1, searchSide, -searchSide, searchSide + 1, searchSide - 1, 1 - searchSide, -1 - searchSide} {
		next := &s.cells[index+step]
		if next.closed {
			continue
		}
		// From within the margin, the way leads out.
		distance := s.distance(index+step, around)
		if distance < least && distance <= here {
			continue
		}
		at := s.position(index + step)
		toll := 1 + crowding*square(spatial.Clamp((roomy-distance)/(roomy-least), 0, 1))
		if out := at.Sub(s.start); out.Dot(out) < square(2*r.outline.turningRadius()) {
			toll += wavering * (1 - out.Dot(s.course)/max(out.Norm(), s.spacing/2)) / 2
		}
		if i >= 4 {
			toll *= math.Sqrt2
		}
		if total := float32(cost + toll*s.spacing); total < next.cost {
			next.cost, next.parent = total, int16(index)
			// Less the start's, which would drown the rest for a goal that is very far.
			ahead := s.goal.Sub(at).Norm() - s.goal.Sub(s.start).Norm()
			s.open.push(lead{total + float32(greed*ahead), int16(index + step)})
		}
	}
}

// route overwrites a list with the places from the start to the best cell.
func (s *search) route(list []spatial.Vec) []spatial.Vec {
	list = list[:0]
	for index := s.best; index >= 0; index = int(s.cells[index].parent) {
		list = append(list, s.position(index))
	}
	slices.Reverse(list)
	return list
}

// frontier is a binary heap. That of container/heap would allocate for each entry.
type frontier []lead

type lead struct {
	estimate float32
	cell     int16
}

func (f *frontier) push(l lead) {
	*f = append(*f, l)
	for h, i := *f, len(*f)-1; i > 0 && h[i].estimate < h[(i-1)/2].estimate; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (f *frontier) pop() (cell int) {
	h, last := *f, len(*f)-1
	cell, h[0], *f = int(h[0].cell), h[last], h[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && h[child+1].estimate < h[child].estimate {
			child++
		}
		if h[i].estimate <= h[child].estimate {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	return cell
}
