package render

import (
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/plot"

	"github.com/fmppi/fmppi/internal/sim/chart"
)

// extent saves a panel, and returns the box round the pixels of one colour.
func extent(t *testing.T, panel chart.Panel, shade color.Color) (box image.Rectangle) {
	t.Helper()
	path, err := Save(chart.Figure{Name: "test", Panels: []chart.Panel{panel}}, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	picture, err := png.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if color.NRGBAModel.Convert(picture.At(x, y)) == shade {
				box = box.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return box
}

func TestASquareOnAMapIsSquare(t *testing.T) {
	square := chart.Series{X: []float64{0, 1, 1, 0, 0}, Y: []float64{0, 0, 1, 1, 0}}
	box := extent(t, chart.Panel{Map: true, Series: []chart.Series{square}}, palette[chart.Blue])
	if box.Dy() < 300 || math.Abs(float64(box.Dx()-box.Dy())) > 3 {
		t.Errorf("it is %d by %d pixels", box.Dx(), box.Dy())
	}
}

func TestBarsAreAsLongAsTheirValues(t *testing.T) {
	panel := chart.Panel{Bars: []chart.Bar{{Label: "a", Value: 1, Color: chart.Green}, {Label: "b", Value: 4, Margin: math.NaN()}}}
	short, long := extent(t, panel, palette[chart.Green]), extent(t, panel, palette[chart.Blue])
	if math.Abs(float64(long.Dx())/float64(short.Dx())-4) > 0.1 || short.Min.Y > long.Min.Y {
		t.Errorf("the bars cover %v and %v", short, long)
	}
}

func TestWhatCannotBeDrawnIsLeftOut(t *testing.T) {
	y := []float64{1, 1, math.NaN(), 0, -1, math.Inf(1), 1e308, 1}
	series := []chart.Series{{X: []float64{1, 2, 3, 4, 5, 6, 7, 8}, Y: y, Low: y, High: y, Style: chart.LinePoints}, {}}
	if extent(t, chart.Panel{LogX: true, LogY: true, Series: series}, palette[chart.Blue]).Empty() {
		t.Error("the finite points were not drawn")
	}
	if !extent(t, chart.Panel{LogY: true, Series: series[1:]}, palette[chart.Blue]).Empty() {
		t.Error("an empty series was drawn")
	}
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		ticks []plot.Tick
		want  []string
	}{
		{linearTicks(-0.13, 0.52), []string{"-0.1", "0", "0.1", "0.2", "0.3", "0.4", "0.5"}},
		{logTicks(4, 210), []string{"5", "10", "20", "50", "100", "200"}},
	} {
		var labels []string
		for _, tick := range c.ticks {
			labels = append(labels, tick.Label)
		}
		if !slices.Equal(labels, c.want) {
			t.Errorf("got %v, want %v", labels, c.want)
		}
	}
}
