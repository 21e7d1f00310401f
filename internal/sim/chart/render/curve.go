package render

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// curve draws a series.
type curve struct{ chart.Series }

func newCurves(series []chart.Series) []curve {
	curves, automatic := make([]curve, len(series)), 0
	for i, s := range series {
		if s.Color == chart.Auto {
			s.Color = chart.Blue + chart.Color(automatic)%chart.Gold
			automatic++
		}
		s.X = s.X[:min(len(s.X), len(s.Y))]
		if len(s.Low) < len(s.X) || len(s.High) < len(s.X) {
			s.Low, s.High = nil, nil
		}
		curves[i] = curve{s}
	}
	return curves
}

func (c curve) extend(x, y *span) {
	x.add(c.X...)
	y.add(slices.Concat(c.Y, c.Low, c.High)...)
}

func (c curve) hasPoints() bool { return c.Style == chart.Points || c.Style == chart.LinePoints }

func (c curve) line() draw.LineStyle {
	style := draw.LineStyle{Color: palette[c.Color], Width: 1.2}
	if c.Style == chart.Dashed {
		style.Width, style.Dashes = 0.9, []vg.Length{4, 3}
	}
	if c.Style == chart.Faint {
		style.Color, style.Width = withAlpha(palette[c.Color], 90), 0.7
	}
	return style
}

func (c curve) glyph() draw.GlyphStyle {
	return draw.GlyphStyle{Color: palette[c.Color], Radius: 2.4, Shape: draw.CircleGlyph{}}
}

func withAlpha(shade color.NRGBA, alpha uint8) color.NRGBA {
	shade.A = alpha
	return shade
}

func (c curve) drawSample(area draw.Canvas, from vg.Point, length vg.Length) {
	if c.Style != chart.Points {
		area.StrokeLine2(c.line(), from.X, from.Y, from.X+length, from.Y)
	}
	if c.hasPoints() {
		area.DrawGlyphNoClip(c.glyph(), vg.Point{X: from.X + length/2, Y: from.Y})
	}
}

func (c curve) Plot(area draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&area)
	_, logX := p.X.Scale.(plot.LogScale)
	_, logY := p.Y.Scale.(plot.LogScale)
	runs := [][]vg.Point{nil}
	var lows, highs []vg.Point
	for i, x := range c.X {
		if !drawable(x, logX) || !drawable(c.Y[i], logY) {
			runs = append(runs, nil)
			continue
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], vg.Point{X: toX(x), Y: toY(c.Y[i])})
		if c.Low != nil && spatial.Finite(c.Low[i]+c.High[i]) {
			lows = append(lows, vg.Point{X: toX(x), Y: toY(max(c.Low[i], p.Y.Min))})
			highs = append(highs, vg.Point{X: toX(x), Y: toY(max(c.High[i], p.Y.Min))})
		}
	}
	c.drawIntervals(area, lows, highs)
	if c.Style != chart.Points {
		area.StrokeLines(c.line(), area.ClipLinesXY(runs...)...)
	}
	if c.hasPoints() {
		for _, point := range slices.Concat(runs...) {
			area.DrawGlyph(c.glyph(), point)
		}
	}
}

func (c curve) drawIntervals(area draw.Canvas, lows, highs []vg.Point) {
	if !c.hasPoints() {
		slices.Reverse(highs)
		area.FillPolygon(withAlpha(palette[c.Color], 50), area.ClipPolygonXY(slices.Concat(lows, highs)))
		return
	}
	for i, low := range lows {
		area.StrokeLines(c.line(), area.ClipLinesXY([]vg.Point{low, highs[i]})...)
	}
}
