package portable

import (
	"math"
	"unsafe"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// The frequent operations are unrolled by hand, which the Go compiler does not do.
type (
	row   [ir.Lanes]float32
	words [ir.Lanes]uint32
)

func (d *row) bits() *words { return (*words)(unsafe.Pointer(d)) }

func (d *row) fill(x float32) {
	for i := 0; i < ir.Lanes-3; i += 4 {
		d[i], d[i+1], d[i+2], d[i+3] = x, x, x, x
	}
}

func (d *row) gather(table []float32, indices *row) {
	last := float32(len(table) - 1)
	for i, index := range indices {
		if index > 0 {
			d[i] = table[int(min(index, last))]
		} else {
			d[i] = table[0]
		}
	}
}

func (d *row) add(a, b *row) {
	for i := 0; i < ir.Lanes-3; i += 4 {
		d[i], d[i+1], d[i+2], d[i+3] = a[i]+b[i], a[i+1]+b[i+1], a[i+2]+b[i+2], a[i+3]+b[i+3]
	}
}

func (d *row) sub(a, b *row) {
	for i := 0; i < ir.Lanes-3; i += 4 {
		d[i], d[i+1], d[i+2], d[i+3] = a[i]-b[i], a[i+1]-b[i+1], a[i+2]-b[i+2], a[i+3]-b[i+3]
	}
}

func (d *row) mul(a, b *row) {
	for i := 0; i < ir.Lanes-3; i += 4 {
		d[i], d[i+1], d[i+2], d[i+3] = a[i]*b[i], a[i+1]*b[i+1], a[i+2]*b[i+2], a[i+3]*b[i+3]
	}
}

func (d *row) mulAdd(a, b, c *row) {
	for i := 0; i < ir.Lanes-3; i += 4 {
		d[i], d[i+1], d[i+2], d[i+3] = a[i]*b[i]+c[i], a[i+1]*b[i+1]+c[i+1], a[i+2]*b[i+2]+c[i+2], a[i+3]*b[i+3]+c[i+3]
	}
}

func (d *row) mulSub(a, b, c *row) {
	for i := 0; i < ir.Lanes-3; i += 4 {
		d[i], d[i+1], d[i+2], d[i+3] = a[i]*b[i]-c[i], a[i+1]*b[i+1]-c[i+1], a[i+2]*b[i+2]-c[i+2], a[i+3]*b[i+3]-c[i+3]
	}
}

func (d *row) negMulAdd(a, b, c *row) {
	for i := 0; i < ir.Lanes-3; i += 4 {
		d[i], d[i+1], d[i+2], d[i+3] = c[i]-a[i]*b[i], c[i+1]-a[i+1]*b[i+1], c[i+2]-a[i+2]*b[i+2], c[i+3]-a[i+3]*b[i+3]
	}
}

func (d *row) apply(op ir.Op, a, b *row) {
	dBits, aBits, bBits := d.bits(), a.bits(), b.bits()
	switch op {
	case ir.Div:
		for i := range d {
			d[i] = a[i] / b[i]
		}
	case ir.Sqrt:
		for i := range d {
			d[i] = float32(math.Sqrt(float64(a[i])))
		}
	case ir.Min:
		for i := range d {
			dBits[i] = pick(b[i] < a[i], bBits[i], aBits[i])
		}
	case ir.Max:
		for i := range d {
			dBits[i] = pick(a[i] < b[i], bBits[i], aBits[i])
		}
	case ir.Less:
		for i := range d {
			dBits[i] = pick(a[i] < b[i], math.MaxUint32, 0)
		}
	case ir.ToFloat:
		for i := range d {
			d[i] = float32(int32(aBits[i]))
		}
	}
}

// pick compiles to a conditional move: a branch on noisy samples would be mispredicted.
func pick(condition bool, then, otherwise uint32) uint32 {
	if condition {
		return then
	}
	return otherwise
}

func (d *words) choose(mask, then, otherwise *words) {
	for i := range d {
		d[i] = mask[i]&then[i] | otherwise[i]&^mask[i]
	}
}

func (d *words) apply(op ir.Op, a, b *words, shift uint32) {
	shift %= 32
	switch op {
	case ir.And:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]&b[i], a[i+1]&b[i+1], a[i+2]&b[i+2], a[i+3]&b[i+3]
		}
	case ir.Or:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]|b[i], a[i+1]|b[i+1], a[i+2]|b[i+2], a[i+3]|b[i+3]
		}
	case ir.Xor:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]^b[i], a[i+1]^b[i+1], a[i+2]^b[i+2], a[i+3]^b[i+3]
		}
	case ir.IntAdd:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]+b[i], a[i+1]+b[i+1], a[i+2]+b[i+2], a[i+3]+b[i+3]
		}
	case ir.IntSub:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]-b[i], a[i+1]-b[i+1], a[i+2]-b[i+2], a[i+3]-b[i+3]
		}
	case ir.IntMul:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]*b[i], a[i+1]*b[i+1], a[i+2]*b[i+2], a[i+3]*b[i+3]
		}
	case ir.ShiftLeft:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]<<shift, a[i+1]<<shift, a[i+2]<<shift, a[i+3]<<shift
		}
	case ir.ShiftRight:
		for i := 0; i < ir.Lanes-3; i += 4 {
			d[i], d[i+1], d[i+2], d[i+3] = a[i]>>shift, a[i+1]>>shift, a[i+2]>>shift, a[i+3]>>shift
		}
	case ir.ShiftRightSigned:
		for i := range d {
			d[i] = uint32(int32(a[i]) >> shift)
		}
	}
}
