// Package lanes holds per-sample data in the layout that kernels read.
package lanes

import "github.com/fmppi/fmppi/fmppi/internal/kernel"

// Tile is the number of samples that go through a rollout together: few enough to stay in the cache.
const Tile = 16 * kernel.Lanes

// Group is the number of blocks that a kernel may sum at once. A table has room for whole groups.
const Group = 4

// Part is the number of samples that are summed together: enough to pay for handing them to a thread.
const Part = 20 * Tile

// Table has Rows values for each sample. Samples come in blocks of kernel.Lanes, and a block holds one
// row after another.
type Table struct {
	Data          []float32
	Rows, Samples int
}

// New returns a table of zeros.
func New(rows, samples int) Table {
	t := Table{Rows: rows, Samples: samples}
	t.Data = kernel.Alloc(t.Groups() * Group * t.stride())
	return t
}

// NewBlock returns a table of zeros with one block alone.
func NewBlock(rows int) Table { return Table{kernel.Alloc(rows * kernel.Lanes), rows, kernel.Lanes} }

func (t Table) stride() int { return t.Rows * kernel.Lanes }

// Blocks counts the blocks, of which the last may be part full.
func (t Table) Blocks() int { return (t.Samples + kernel.Lanes - 1) / kernel.Lanes }

// Groups counts the groups, of which the last may be part full.
func (t Table) Groups() int { return (t.Blocks() + Group - 1) / Group }

// Tiles counts the tiles, of which the last may be part full.
func (t Table) Tiles() int { return (t.Samples + Tile - 1) / Tile }

// Tile returns a view of the i-th tile.
func (t Table) Tile(i int) Table { return t.piece(i, Tile) }

// Parts counts the parts, of which the last may not be full.
func (t Table) Parts() int { return (t.Samples + Part - 1) / Part }

// Part returns a view of the i-th part.
func (t Table) Part(i int) Table { return t.piece(i, Part) }

func (t Table) piece(i, size int) Table { return t.In(Span{i * size, min(size, t.Samples-i*size)}) }

// Span is a run of samples that begins with a block.
type Span struct{ First, Count int }

// Share returns the i-th of that many runs of whole blocks, which are as even as can be.
func (s Span) Share(i, shares int) Span {
	blocks := Table{Samples: s.Count}.Blocks()
	from, to := i*blocks/shares*kernel.Lanes, (i+1)*blocks/shares*kernel.Lanes
	return Span{s.First + from, min(to, s.Count) - from}
}

// In returns a view of some samples.
func (t Table) In(s Span) Table { return Table{t.Data[s.First*t.Rows:], t.Rows, s.Count} }

// First returns a view of the first samples.
func (t Table) First(samples int) Table { return Table{t.Data, t.Rows, samples} }

// At returns the place of one value.
func (t Table) At(row, sample int) *float32 { return &t.Data[t.Index(row, sample)] }

// Index returns where in Data one value is.
func (t Table) Index(row, sample int) int {
	return sample/kernel.Lanes*t.stride() + row*kernel.Lanes + sample%kernel.Lanes
}

// Row returns one row of a block.
func (t Table) Row(row, block int) *[kernel.Lanes]float32 {
	return (*[kernel.Lanes]float32)(t.Data[block*t.stride()+row*kernel.Lanes:])
}

// Fill sets one row of the first block to a value.
func (t Table) Fill(row int, value float64) {
	lanes := t.Row(row, 0)
	for i := range lanes {
		lanes[i] = float32(value)
	}
}

// Spread copies the first sample to the rest of its block.
func (t Table) Spread() {
	for row := range t.Rows {
		t.Fill(row, float64(*t.At(row, 0)))
	}
}

// Total adds up one row of the first block.
func (t Table) Total(row int) float64 {
	v := (*[kernel.Lanes]float32)(t.Data[row*kernel.Lanes:])
	return float64((v[0]+v[1]+v[2]+v[3])+(v[4]+v[5]+v[6]+v[7])) + float64((v[8]+v[9]+v[10]+v[11])+(v[12]+v[13]+v[14]+v[15]))
}

// Clear sets every value to zero.
func (t Table) Clear() { clear(t.Data[:t.Blocks()*t.stride()]) }

// ClearGroups is Clear, up to the end of the last group.
func (t Table) ClearGroups() { clear(t.Data[:t.Groups()*Group*t.stride()]) }

// Gather fills t with the chosen samples of another table.
func (t Table) Gather(from Table, chosen []int32) {
	stride := t.stride()
	for i, sample := range chosen {
		to := t.Data[i/kernel.Lanes*stride+i%kernel.Lanes:][:stride-kernel.Lanes+1]
		source := from.Data[int(sample)/kernel.Lanes*stride+int(sample)%kernel.Lanes:][:len(to)]
		for offset := 0; offset < len(to); offset += kernel.Lanes {
			to[offset] = source[offset]
		}
	}
}

// Each gives a kernel one block for each iteration.
func (t Table) Each() kernel.Buffer { return t.From(0) }

// EachGroup gives a kernel one group of blocks for each iteration.
func (t Table) EachGroup() kernel.Buffer {
	return kernel.Buffer{Data: t.Data, Stride: Group * t.stride()}
}

// From is Each, with the given row as the kernel's row 0.
func (t Table) From(row int) kernel.Buffer {
	return kernel.Buffer{Data: t.Data[row*kernel.Lanes:], Stride: t.stride()}
}

// Shared gives a kernel the first block at every iteration.
func (t Table) Shared() kernel.Buffer { return kernel.Buffer{Data: t.Data} }

// ReadRow sets values to one row of the first samples.
func (t Table) ReadRow(values []float64, row int) {
	for block := 0; len(values) > 0; block++ {
		count := min(len(values), kernel.Lanes)
		for i, value := range t.Row(row, block)[:count] {
			values[i] = float64(value)
		}
		values = values[count:]
	}
}

// ReadSample sets values to the first rows of one sample.
func (t Table) ReadSample(values []float64, sample int) {
	column := t.Data[t.Index(0, sample):]
	for row := range values {
		values[row] = float64(column[row*kernel.Lanes])
	}
}

// WriteRow sets one row of the first samples to scale times the values.
func (t Table) WriteRow(row int, scale float64, values []float64) {
	for block := 0; len(values) > 0; block++ {
		count, lanes := min(len(values), kernel.Lanes), t.Row(row, block)
		for i, value := range values[:count] {
			lanes[i] = float32(scale * value)
		}
		values = values[count:]
	}
}
