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
	// reach is the longest distance in quarters, and farRow is full of its square.
	reach  int32
	farRow row
	// metres has the distance for each square, and far that for farRow.
	metres [1 << 16]float32
	far    [width]float32
	// parabolas holds, as a row, the squared distance along x to any one cell.
	parabolas []uint16

	// lines has a row for each y of one plane's cells, and sheets one for each plane and each y of the lattice.
	lines, sheets []uint16
	// filled lists the rows of sheets that are in use, for each y, and upright is the row of obstacles of any height there.
	filled  [width][]term
	upright [width]row
	// cellTerms, lineTerms and squares are room to work in.
	cellTerms, lineTerms [cells]term
	squares              row
}

func newTransform(b box, longest float64) *transform {
	t := &transform{reach: int32(math.Ceil(4 * (longest/b.spacing + 1))), lines: make([]uint16, cells*width)}
	limit := t.reach * t.reach
	for square := range limit + 1 {
		t.metres[square] = float32(max(math.Sqrt(float64(square))/4-bias, 0) * b.spacing)
	}
	for i := range width {
		t.farRow[i], t.far[i] = uint16(limit), t.metres[limit]
	}
	for cell := range 2 {
		for point := -width; point < width; point++ {
			gap := cellAt(cell) - pointAt(point)
			t.parabolas = append(t.parabolas, uint16(min(gap*gap, limit)))
		}
	}
	return t
}

// cellAt and pointAt give the place along an axis of a cell's centre and of a point of the lattice, in quarters.
func cellAt(cell int) int32   { return int32(2*cell - 1) }
func pointAt(point int) int32 { return int32(4 * point) }

// window slides along terms that are sorted by their place.
type window struct {
	terms       []term
	first, last int
}

// near returns the terms that are within reach of a place. Places must come in order.
func (w *window) near(place, reach int32) []term {
	for w.last < len(w.terms) && w.terms[w.last].place < place+reach {
		w.last++
	}
	for w.first < w.last && w.terms[w.first].place <= place-reach {
		w.first++
	}
	return w.terms[w.first:w.last]
}

// fill writes a field. Upright marks obstacles of any height, and planes the cells from the bottom of the box up.
// Without planes the field is flat.
func (t *transform) fill(field *expr.Grid, b box, planes []plane, upright *plane) {
	field.Size, field.Spacing = [3]int{width, width, max(len(planes)/2, 1)}, b.spacing
	for axis, first := range b.first {
		field.Origin[axis] = first * b.spacing
	}
	field.Origin[2] += float64(b.layers-field.Size[2]) / 2 * b.spacing // a flat field is level with the robot
	field.Values = resized(field.Values, width*width*field.Size[2])
	t.sheets = resized(t.sheets, width*width*len(planes))
	for y := range width {
		t.filled[y], t.upright[y] = t.filled[y][:0], t.farRow
	}
	t.spread(upright, func(y int) *row { return &t.upright[y] })
	for z := range planes {
		t.spread(&planes[z], func(y int) *row {
			start := (y*len(planes) + z) * width
			t.filled[y] = append(t.filled[y], term{int32(start), cellAt(z)})
			return (*row)(t.sheets[start:])
		})
	}
	for y := range width {
		t.stack(field, y)
	}
}

func resized[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

// spread works out the distances within a plane. It asks for a row to write at each y that has a cell in range.
func (t *transform) spread(p *plane, rowAt func(y int) *row) {
	lines := window{terms: t.lineTerms[:0]}
	for y := range cells {
		if p[y][0]|p[y][1]|p[y][2]|p[y][3] == 0 {
			continue
		}
		marked := t.cellTerms[:0]
		for x := range p.marked(y) {
			marked = append(marked, term{start: int32(x%2*2*width + width - x/2)})
		}
		lowest((*row)(t.lines[y*width:]), &t.farRow, t.parabolas, marked, 0)
		lines.terms = append(lines.terms, term{int32(y * width), cellAt(y)})
	}
	for y := 1; y < width-1; y++ {
		if near := lines.near(pointAt(y), t.reach); len(near) > 0 {
			lowest(rowAt(y), &t.farRow, t.lines, near, pointAt(y))
		}
	}
}

// stack joins the planes' distances at one y. The rim of the box reads as far, and so then does all beyond it.
func (t *transform) stack(field *expr.Grid, y int) {
	planes, layers, nothingUpright := window{terms: t.filled[y]}, field.Size[2], t.upright[y] == t.farRow
	for z := range layers {
		near, values := planes.near(pointAt(z), t.reach), (*[width]float32)(field.Values[(z*width+y)*width:])
		if len(near) == 0 && nothingUpright || layers > 1 && (z == 0 || z == layers-1) {
			*values = t.far
			continue
		}
		lowest(&t.squares, &t.upright[y], t.sheets, near, pointAt(z))
		for x := 0; x < width-3; x += 4 {
			values[x], values[x+1] = t.metres[t.squares[x]], t.metres[t.squares[x+1]]
			values[x+2], values[x+3] = t.metres[t.squares[x+2]], t.metres[t.squares[x+3]]
		}
		values[0], values[width-1] = t.far[0], t.far[0]
	}
}
