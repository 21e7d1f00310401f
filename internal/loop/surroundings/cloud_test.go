package surroundings

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/must"
)

var nan, inf = float32(math.NaN()), float32(math.Inf(1))

// sixPoints are three returns, and three ways of saying that there is none.
var sixPoints = [][3]float32{{2, 1, 0.5}, {nan, nan, nan}, {-1, 3, 0}, {inf, -inf, 1}, {}, {0.5, -2, -1}}

// encoded returns the six points in two padded rows, with z first, x last, and other fields between.
func encoded[T float32 | float64](order binary.ByteOrder, datatype uint8) Cloud {
	size := uint32(binary.Size(T(0)))
	c := Cloud{Frame: "base_link", Width: 3, Height: 2, PointStep: 3*size + 3, BigEndian: order == binary.BigEndian}
	c.RowStep = 3*c.PointStep + 5
	c.Fields = []Field{{"ring", 0, 2}, {"z", 1, datatype}, {"y", 1 + size, datatype}, {"intensity", 1 + 2*size, 4}, {"x", 3 + 2*size, datatype}}
	for i, p := range sixPoints {
		c.Data = must.Value(binary.Append(c.Data, order, struct {
			Ring      uint8
			Z, Y      T
			Intensity uint16
			X         T
		}{7, T(p[2]), T(p[1]), 999, T(p[0])}))
		if i%3 == 2 {
			c.Data = append(c.Data, bytes.Repeat([]byte{0x40}, 5)...)
		}
	}
	return c
}

func packed(change func(*Cloud)) Cloud {
	c := Cloud{Frame: "base_link"}
	c.Pack(sixPoints)
	c.Fields = slices.Clone(c.Fields)
	change(&c)
	return c
}

func TestEverySpellingOfACloudGivesTheSameField(t *testing.T) {
	plain := newRig(t, flier, spatial.Vec{})
	plain.see(sixPoints[0], sixPoints[2], sixPoints[5])
	plain.wantObstacle("the first point", spatial.Vec{2, 1, 0.5})
	for name, cloud := range map[string]Cloud{
		"float32":            encoded[float32](binary.LittleEndian, Float32),
		"float64":            encoded[float64](binary.LittleEndian, Float64),
		"big-endian float32": encoded[float32](binary.BigEndian, Float32),
		"big-endian float64": encoded[float64](binary.BigEndian, Float64),
		"no row_step":        packed(func(c *Cloud) { c.Width, c.Height, c.RowStep = 2, 3, 0 }),
		"a stale row_step":   packed(func(c *Cloud) { c.Width, c.Height = 2, 3 }),
		"data to spare":      packed(func(c *Cloud) { c.Data, c.RowStep = append(c.Data, c.Data[4:]...), 9999 }),
	} {
		r := newRig(t, flier, spatial.Vec{})
		must.Succeed(t, r.TakeCloud(&cloud))
		must.Succeed(t, r.TakeCloud(&Cloud{Frame: "base_link"}))
		if r.Update(); !slices.Equal(r.field().Values, plain.field().Values) {
			t.Errorf("with %s the field differs", name)
		}
	}
}

func TestABadCloudIsRefusedByNameAndChangesNothing(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{})
	r.see([3]float32{1, 1, 1})
	before := slices.Clone(r.field().Values)
	for reason, change := range map[string]func(*Cloud){
		"4194305 points":              func(c *Cloud) { c.Width = MostPoints + 1 },
		"18446744065119617025 points": func(c *Cloud) { c.Width, c.Height = math.MaxUint32, math.MaxUint32 },
		`no field "z"`:                func(c *Cloud) { c.Fields = c.Fields[:2] },
		`"y" has datatype 3`:          func(c *Cloud) { c.Fields[1].Type = 3 },
		`"z" at offset 8`:             func(c *Cloud) { c.Fields[2].Type = Float64 },
		"offset 4294967295":           func(c *Cloud) { c.Fields[0].Offset = math.MaxUint32 },
		"point_step of 0":             func(c *Cloud) { c.PointStep = 0 },
		"has 71 bytes":                func(c *Cloud) { c.Data = c.Data[:71] },
		"row_step of 5":               func(c *Cloud) { c.Width, c.Height, c.RowStep = 2, 2, 5 },
		`"moon"`:                      func(c *Cloud) { c.Frame = "moon" },
		"stamped -3.02 s":             func(c *Cloud) { c.Stamp = r.measurement.Time - 3.02 },
		"stamped 1.00 s":              func(c *Cloud) { c.Stamp = r.measurement.Time + 1 },
	} {
		cloud := packed(change)
		if err := r.TakeCloud(&cloud); err == nil || !strings.Contains(r.warning(faults.CloudRefused), reason) {
			t.Errorf("want %q in the fault, got %v", reason, err)
		}
		if !slices.Equal(r.field().Values, before) {
			t.Errorf("%s: the field has changed", reason)
		}
	}
}

func TestThinningKeepsAPoleOneColumnWide(t *testing.T) {
	const columns, rows = 1024, 4 * ThinnedAbove / 1024
	points := make([][3]float32, columns*rows)
	for column := range 4 {
		for row := range rows {
			points[row*columns+500+5*column] = [3]float32{3, float32(column), 2*float32(row)/rows - 1}
		}
	}
	r := newRig(t, flier, spatial.Vec{})
	r.see(points...)
	for column := range 4 {
		for z := -1.0; z < 1; z += 0.1 {
			r.wantObstacle("the pole", spatial.Vec{3, float64(column), z})
		}
	}
	read, l := 0, must.Value(r.cloud.layout())
	if l.each(r.cloud.Data, 0, func(_, _, _ float64) { read++ }); read != ThinnedAbove {
		t.Errorf("%d points were read", read)
	}
}

func TestEachStreamThatStopsIsReported(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{})
	stream := func(count int, frames ...string) string {
		for range count {
			for _, frame := range frames {
				must.Succeed(t, r.send(frame, r.measurement.Time, nil))
			}
			r.pass(0.2)
		}
		return r.warning(faults.CloudStopped)
	}
	stream(1, "odom")
	if text := stream(10, "base_link"); text != "" {
		t.Errorf("a single cloud counts as a stream: %s", text)
	}
	stream(5, "base_link", "odom")
	if text := stream(6, "odom"); !strings.Contains(text, `"base_link"`) {
		t.Errorf("the fault is %q", text)
	}
	if text := stream(12, "base_link", "odom"); text != "" {
		t.Errorf("the fault stays: %s", text)
	}
}
