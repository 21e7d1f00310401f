package surroundings

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// mostRemembered bounds the memory's points. The oldest go first.
const mostRemembered = 1 << 19

// point is one that a sensor has returned, in cells from the box's corner.
type point struct {
	at    vec
	doubt uint8
}

// memory holds the newest point of each cell of the box. An update lists the points anew: first the cloud's, and then
// those of the earlier ones that stay.
type memory struct {
	box             box
	points, earlier []point
	// scale and shift take the earlier points to the present box.
	scale  float32
	shift  vec
	planes []plane
	view   view
}

// affine is a transform with a change of scale, as a matrix.
type affine struct {
	x, y, z, origin spatial.Vec
}

func newAffine(t frames.Transform, scale float64) affine {
	return affine{t.Attitude.Rotate(spatial.Vec{0: scale}), t.Attitude.Rotate(spatial.Vec{1: scale}), t.Attitude.Rotate(spatial.Vec{2: scale}), t.Position}
}

func (a *affine) along(axis int, x, y, z float64) float32 {
	return float32(a.x[axis]*x + a.y[axis]*y + a.z[axis]*z + a.origin[axis])
}

// begin starts an update in a box.
func (m *memory) begin(b box) {
	scale := m.box.spacing / b.spacing
	m.scale = float32(scale)
	for axis := range m.shift {
		m.shift[axis] = float32((2*m.box.first[axis]-1)*scale - (2*b.first[axis] - 1))
	}
	m.box, m.points, m.earlier = b, m.earlier[:0], m.points
	m.planes = resized(m.planes, 2*b.layers)
	clear(m.planes)
}

func (m *memory) holds(x, y, z float32) bool {
	return x >= 0 && x < cells && y >= 0 && y < cells && z >= 0 && z < float32(len(m.planes))
}

// put remembers a point of the box, unless its cell has one.
func (m *memory) put(x, y, z float32, doubt uint8) {
	if m.planes[int(z)].mark(int(x), int(y)) {
		m.points = append(m.points, point{vec{x, y, z}, doubt})
	}
}

// scan is a cloud with its place in the world.
type scan struct {
	layout layout
	data   []byte
	placement
	// ever is all that the sensor has returned, and turn counts the clouds.
	ever *view
	turn uint32
}

// A return counts between these depths, m. Drivers write zeros for a ray without one.
const nearestReturn, farthestReturn = 1e-3, 1e6

// take puts in the points of a cloud, except those within a radius of the body.
func (m *memory) take(s *scan, radius float64) {
	toBox := newAffine(frames.Transform{Position: m.box.inCells(s.frame.Position), Attitude: s.frame.Attitude}, 1/m.box.cell())
	toEye := newAffine(s.eye.Inverse().Mul(s.frame), 1)
	body := m.box.inCells(s.body)
	bodyX, bodyY, bodyZ, own := float32(body[0]), float32(body[1]), float32(body[2]), float32(radius/m.box.cell())
	clear(m.view[:])
	s.layout.each(s.data, s.turn, func(x, y, z float64) {
		ex, ey, ez := toEye.along(0, x, y, z), toEye.along(1, x, y, z), toEye.along(2, x, y, z)
		if !returned(ex, ey, ez) || x == 0 && y == 0 && z == 0 {
			return
		}
		m.view.add(rayTo(ex, ey, ez))
		bx, by, bz := toBox.along(0, x, y, z), toBox.along(1, x, y, z), toBox.along(2, x, y, z)
		if dx, dy, dz := bx-bodyX, by-bodyY, bz-bodyZ; m.holds(bx, by, bz) && dx*dx+dy*dy+dz*dz > own*own {
			m.put(bx, by, bz, 0)
		}
	})
	s.ever.join(&m.view)
}

// returned is false for NaN too.
func returned(x, y, z float32) bool {
	square := x*x + y*y + z*z
	return square > nearestReturn*nearestReturn && square < farthestReturn*farthestReturn
}

// finish keeps the earlier points that are still in the box, unless the cloud just taken, if any, has cleared them.
func (m *memory) finish(s *scan) {
	var toEye affine
	if s != nil {
		back := s.eye.Attitude.Conj()
		toEye = newAffine(frames.Transform{Position: back.Rotate(m.box.inCells(s.eye.Position).Scale(-m.box.cell())), Attitude: back}, m.box.cell())
	}
	cell := float32(m.box.cell())
	for i := 0; i < len(m.earlier) && len(m.points) < mostRemembered; i++ {
		p := &m.earlier[i]
		bx, by, bz, doubt := m.scale*p.at[0]+m.shift[0], m.scale*p.at[1]+m.shift[1], m.scale*p.at[2]+m.shift[2], p.doubt
		if !m.holds(bx, by, bz) || m.planes[int(bz)].has(int(bx), int(by)) {
			continue
		}
		if s != nil {
			x, y, z := float64(bx), float64(by), float64(bz)
			if ex, ey, ez := toEye.along(0, x, y, z), toEye.along(1, x, y, z), toEye.along(2, x, y, z); returned(ex, ey, ez) {
				doubt = m.view.doubt(doubt, rayTo(ex, ey, ez), s.ever, cell)
			}
		}
		if doubt < certainty {
			m.put(bx, by, bz, doubt)
		}
	}
}
