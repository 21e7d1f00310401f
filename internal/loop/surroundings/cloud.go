package surroundings

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// A cloud of more than ThinnedAbove points is thinned to that many, and one of more than MostPoints is refused.
const ThinnedAbove, MostPoints = 1 << 17, 1 << 22

// The types of sensor_msgs/PointField that a coordinate may have.
const (
	Float32 = 7
	Float64 = 8
)

// Cloud is a sensor_msgs/PointCloud2.
type Cloud struct {
	Stamp              float64
	Frame              string
	Width, Height      uint32
	Fields             []Field
	BigEndian          bool
	PointStep, RowStep uint32
	Data               []byte
}

// Field is a sensor_msgs/PointField.
type Field struct {
	Name   string
	Offset uint32
	Type   uint8
}

var packedFields = []Field{{"x", 0, Float32}, {"y", 4, Float32}, {"z", 8, Float32}}

// Pack makes the cloud one of just these points. It uses its memory again.
func (c *Cloud) Pack(points [][3]float32) {
	const step = 12
	c.Width, c.Height, c.Fields, c.BigEndian = uint32(len(points)), 1, packedFields, false
	c.PointStep, c.RowStep, c.Data = step, step*c.Width, c.Data[:0]
	for _, point := range points {
		for _, x := range point {
			c.Data = binary.LittleEndian.AppendUint32(c.Data, math.Float32bits(x))
		}
	}
}

// layout says where a cloud's coordinates are.
type layout struct {
	count, width, pointStep, rowStep int
	axes                             [3]coordinate
}

type coordinate struct {
	offset          int
	wide, bigEndian bool
}

func (c coordinate) read(point []byte) float64 {
	switch point = point[c.offset:]; {
	case c.wide && c.bigEndian:
		return math.Float64frombits(binary.BigEndian.Uint64(point))
	case c.wide:
		return math.Float64frombits(binary.LittleEndian.Uint64(point))
	case c.bigEndian:
		return float64(math.Float32frombits(binary.BigEndian.Uint32(point)))
	}
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(point)))
}

// layout checks a cloud.
func (c *Cloud) layout() (l layout, err error) {
	count, size := uint64(c.Width)*uint64(c.Height), uint64(len(c.Data))
	if count == 0 {
		return l, nil
	}
	if count > MostPoints {
		return l, fmt.Errorf("it has %d points, and the most is %d: thin it, as with a voxel filter", count, MostPoints)
	}
	for axis, name := range [...]string{"x", "y", "z"} {
		if l.axes[axis], err = c.coordinate(name); err != nil {
			return l, err
		}
	}
	rowSize, rowStep := uint64(c.Width)*uint64(c.PointStep), uint64(c.RowStep)
	// Some drivers leave row_step at zero, or stale after they have reshaped the cloud. Without padding it is not needed.
	if c.Height == 1 || rowStep == 0 || rowSize <= size && rowSize*uint64(c.Height) == size {
		rowStep = rowSize
	}
	if rowStep < rowSize {
		return l, fmt.Errorf("its row_step of %d is less than its width of %d times its point_step of %d", c.RowStep, c.Width, c.PointStep)
	}
	if needed := rowStep*uint64(c.Height-1) + rowSize; size < needed {
		return l, fmt.Errorf("its data has %d bytes, and its %d by %d points need %d", size, c.Width, c.Height, needed)
	}
	l.count, l.width, l.pointStep, l.rowStep = int(count), int(c.Width), int(c.PointStep), int(rowStep)
	return l, nil
}

func (c *Cloud) coordinate(name string) (coordinate, error) {
	i := slices.IndexFunc(c.Fields, func(f Field) bool { return f.Name == name })
	if i < 0 {
		return coordinate{}, fmt.Errorf("it has no field %q", name)
	}
	field, size := c.Fields[i], uint64(4)
	if field.Type == Float64 {
		size = 8
	} else if field.Type != Float32 {
		return coordinate{}, fmt.Errorf("its field %q has datatype %d: send FLOAT32 or FLOAT64, in metres", name, field.Type)
	}
	if uint64(field.Offset)+size > uint64(c.PointStep) {
		return coordinate{}, fmt.Errorf("its field %q at offset %d does not fit in its point_step of %d", name, field.Offset, c.PointStep)
	}
	return coordinate{int(field.Offset), size == 8, c.BigEndian}, nil
}

// each visits the points of a cloud's data. Of too many it takes one from each run, at a place that changes from run to
// run and with the turn: a fixed stride would skip whole columns of an image, and a pole with them.
func (l *layout) each(data []byte, turn uint32, visit func(x, y, z float64)) {
	taken := min(l.count, ThinnedAbove)
	rowStart, rowEnd := 0, l.width
	for i := range taken {
		if taken < l.count {
			turn = turn*1664525 + 1013904223
			from, to := i*l.count/ThinnedAbove, (i+1)*l.count/ThinnedAbove
			i = from + int(turn>>16)*(to-from)>>16
		}
		for i >= rowEnd {
			rowStart, rowEnd = rowStart+l.rowStep, rowEnd+l.width
		}
		point := data[rowStart+(i-rowEnd+l.width)*l.pointStep:]
		visit(l.axes[0].read(point), l.axes[1].read(point), l.axes[2].read(point))
	}
}
