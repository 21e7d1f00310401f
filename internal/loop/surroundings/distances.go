package surroundings

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/expr"
)

// bias is taken off each distance, in spacings. A point is up to 0.43 spacings from its cell's centre, and a distance
// had better be too small.
const bias = 0.125

// transform finds the distance from each point of the lattice to the nearest marked cell. A squared distance is a sum
// over the axes, so it takes the least along x, then y, then z. Rows with nothing in range cost nothing.
type transform struct {
	// reach is the longest distance in quarters, and limit its square.
	reach int
	limit uint16
	// metres has the distance for each square.
	metres []float32
	far    [width]float32
	// parabolas holds, as a row, the squared distance along x to any one cell.
	parabolas []uint16

	// lines has a row for each y of one plane's cells, and sheets one for each y of the lattice and each plane.
	lines, sheets []uint16
	// filled lists for each y of the lattice the planes that have a row in sheets.
	filled [width][]int
	terms  []term
}

func newTransform(b box, longest float64) *transform {
	t := &transform{reach: int(math.Ceil(4 * (longest/b.spacing + 1))), lines: make([]uint16, cells*width)}
	t.limit = uint16(t.reach * t.reach)
	for square := range int(t.limit) + 1 {
		t.metres = append(t.metres, float32(max(math.Sqrt(float64(square))/4-bias, 0)*b.spacing))
	}
	for i := range t.far {
		t.far[i] = t.metres[t.limit]
	}
	for cell := range 2 {
		for point := -width; point < width; point++ {
			t.parabolas = append(t.parabolas, uint16(min(squaredGap(point, cell), int(t.limit))))
		}
	}
	return t
}

// gap is how many quarters a cell's centre lies beyond a point of the lattice, along one axis.
func gap(point, cell int) int { return 2*cell - 1 - 4*point }

func squaredGap(point, cell int) int { return gap(point, cell) * gap(point, cell) }

// inRange returns those of some sorted cells that are in range of a point. Points must come in order: rest is for the next.
func (t *transform) inRange(point int, sorted []int) (near, rest []int) {
	for len(sorted) > 0 && gap(point, sorted[0]) <= -t.reach {
		sorted = sorted[1:]
	}
	count := 0
	for count < len(sorted) && gap(point, sorted[count]) < t.reach {
		count++
	}
	return sorted[:count], sorted
}

// fill writes a field. Upright marks obstacles of any height, and planes the cells from the bottom of the box up.
// Without planes the field is flat.
func (t *transform) fill(field *expr.Grid, b box, planes []plane, upright *plane) {
	field.Size, field.Spacing = [3]int{width, width, max(len(planes)/2, 1)}, b.spacing
	for axis, first := range b.first {
		field.Origin[axis] = first * b.spacing
	}
	field.Values = resized(field.Values, width*width*field.Size[2])
	t.sheets = resized(t.sheets, width*width*(len(planes)+1))
	for y := range t.filled {
		t.filled[y] = t.filled[y][:0]
	}
	for z := range planes {
		t.spread(&planes[z], z, len(planes)+1)
	}
	t.spread(upright, len(planes), len(planes)+1)
	for y := range width {
		t.stack(field, y, len(planes))
	}
}

func resized[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

// spread works out the distances within one of so many planes.
func (t *transform) spread(p *plane, z, planes int) {
	var room [cells]int
	lines := room[:0]
	for y := range cells {
		if p[y][0]|p[y][1]|p[y][2]|p[y][3] == 0 {
			continue
		}
		terms := t.terms[:0]
		for x := range p.marked(y) {
			terms = append(terms, term{start: uint32(x%2*2*width + width - x/2)})
		}
		lowest((*row)(t.lines[y*width:]), t.parabolas, terms, t.limit)
		lines, t.terms = append(lines, y), terms
	}
	for y := 1; y < width-1 && len(lines) > 0; y++ {
		var near []int
		if near, lines = t.inRange(y, lines); len(near) == 0 {
			continue
		}
		t.terms = resized(t.terms, len(near))
		for i, line := range near {
			t.terms[i] = term{uint32(line * width), uint32(squaredGap(y, line))}
		}
		lowest((*row)(t.sheets[(y*planes+z)*width:]), t.lines, t.terms, t.limit)
		t.filled[y] = append(t.filled[y], z)
	}
}

// stack joins the planes' distances at one y. The rim of the box reads as far, and so then does all beyond it.
func (t *transform) stack(field *expr.Grid, y, upright int) {
	planes, layers, start := t.filled[y], field.Size[2], y*(upright+1)
	hasUpright := len(planes) > 0 && planes[len(planes)-1] == upright
	if hasUpright {
		planes = planes[:len(planes)-1]
	}
	for z := range layers {
		var near []int
		near, planes = t.inRange(z, planes)
		t.terms = resized(t.terms, len(near))
		for i, plane := range near {
			t.terms[i] = term{uint32((start + plane) * width), uint32(squaredGap(z, plane))}
		}
		if hasUpright {
			t.terms = append(t.terms, term{start: uint32((start + upright) * width)})
		}
		values := (*[width]float32)(field.Values[(z*width+y)*width:])
		if len(t.terms) == 0 || layers > 1 && (z == 0 || z == layers-1) {
			*values = t.far
			continue
		}
		squares, metres := (*row)(t.lines), t.metres
		lowest(squares, t.sheets, t.terms, t.limit)
		for x, square := range squares {
			values[x] = metres[square]
		}
		values[0], values[width-1] = t.far[0], t.far[0]
	}
}
