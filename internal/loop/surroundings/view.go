package surroundings

import "math"

// side counts the bins along an edge of a view's cube. One spans 0.9° to 1.8°.
const side = 64

// vec is a place in single precision, which halves the memory that an update goes through.
type vec [3]float32

// ray is a place as a sensor sees it: through a face of a cube round the sensor, at (u, v) in bins, at a depth along
// that face's axis.
type ray struct {
	face        int
	u, v, depth float32
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// rayTo needs a place that is finite and not zero.
func rayTo(x, y, z float32) ray {
	face := 0
	if ax, ay, az := abs(x), abs(y), abs(z); az >= ax && az >= ay {
		face, x, z = 4, z, x
	} else if ay > ax {
		face, x, y = 2, y, x
	}
	const half = side/2 - 1e-3 // keeps the face's edge inside its last bin
	depth := abs(x)
	scale := half / depth
	return ray{face + int(math.Float32bits(x)>>31), side/2 + y*scale, side/2 + z*scale, depth}
}

// span is an interval of numbers that are not negative, by their bits, which have the same order and compare without
// a branch. The lower end is kept inverted, so that the zero span is empty.
type span struct{ notLow, high uint32 }

func spanOf(x float32) span { return span{^math.Float32bits(x), math.Float32bits(x)} }

func (s *span) join(o span) { s.notLow, s.high = max(s.notLow, o.notLow), max(s.high, o.high) }

func (s span) low() float32 { return math.Float32frombits(^s.notLow) }

func (s span) holds(x, slack float32) bool {
	return x >= s.low()-slack && x <= math.Float32frombits(s.high)+slack
}

// bin bounds some rays.
type bin struct{ u, v, depth span }

func (b *bin) empty() bool { return b.depth.high == 0 }

func (b *bin) join(o *bin) {
	b.u.join(o.u)
	b.v.join(o.v)
	b.depth.join(o.depth)
}

// surrounds reports whether there are rays on all sides of one, or within a distance of its end.
func (b *bin) surrounds(r ray, distance float32) bool {
	slack := distance / r.depth * side / 2
	return b.u.holds(r.u, slack) && b.v.holds(r.v, slack)
}

// view sorts a sensor's returns by their direction. Looking remembered points up in it costs far less than tracing each ray.
type view [6 * side * side]bin

func (v *view) at(r ray) *bin { return &v[(r.face*side+int(r.v))*side+int(r.u)] }

func (v *view) add(r ray) {
	b := v.at(r)
	b.u.join(spanOf(r.u))
	b.v.join(spanOf(r.v))
	b.depth.join(spanOf(r.depth))
}

func (v *view) join(o *view) {
	for i := range o {
		if !o[i].empty() {
			v[i].join(&o[i])
		}
	}
}

// around joins the four bins that are nearest to a ray.
func (v *view) around(r ray) (b bin) {
	first := (r.face*side+min(int(r.v-0.5), side-2))*side + min(int(r.u-0.5), side-2)
	for _, offset := range [...]int{0, 1, side, side + 1} {
		b.join(&v[first+offset])
	}
	return b
}

// A point is forgotten once the doubt in it reaches certainty. Each cloud that sees through it adds much. One that has no
// return from its direction adds little: there may be open sky behind it, but the sensor may also have missed it.
const certainty, seenThrough, unanswered = 15, 5, 1

// doubt returns the doubt in a remembered point after this view. Ever holds all that the same sensor has returned so
// far, which tells where it can see. Cell is the size of one.
func (v *view) doubt(before uint8, r ray, ever *view, cell float32) uint8 {
	// A return this little behind the point may be of the same surface.
	behind := r.depth*1.03 + 2*cell
	known := ever.at(r)
	if known.empty() {
		return before
	}
	if own := v.at(r); !own.empty() && own.depth.low() < behind {
		return 0
	}
	switch near := v.around(r); {
	case near.empty():
		if known.surrounds(r, cell/4) && known.depth.holds(r.depth, cell) {
			return before + unanswered
		}
	case near.depth.low() < behind:
		return 0
	case near.surrounds(r, cell/4):
		return before + seenThrough
	}
	return before
}
