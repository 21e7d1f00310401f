package render

import (
	"cmp"
	"math"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

func drawPanel(area draw.Canvas, panel chart.Panel) {
	p := plot.New()
	styleAxis(&p.X, panel.XLabel, panel.LogX)
	styleAxis(&p.Y, panel.YLabel, panel.LogY)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridInk, gridInk
	p.Add(grid, shapes(panel.Shapes))

	curves := newCurves(panel.Series)
	x, y := newSpan(panel.LogX), newSpan(panel.LogY)
	for _, c := range curves {
		c.extend(&x, &y)
		p.Add(c)
	}
	shapes(panel.Shapes).extend(&x, &y)
	p.X.Min, p.X.Max = x.padded(0.02)
	p.Y.Min, p.Y.Max = y.padded(0.05)
	if panel.YRange != [2]float64{} {
		p.Y.Min, p.Y.Max = panel.YRange[0], panel.YRange[1]
	}
	if len(panel.Bars) > 0 {
		grid.Horizontal.Color = nil
		addBars(p, panel.Bars, panel.LogX)
	}
	area = drawHeading(area, panel.Title, curves)
	if panel.Map {
		equalizeScales(p, area)
	}
	p.Draw(area)
}

func styleAxis(axis *plot.Axis, label string, log bool) {
	style := textStyle(9, faintInk, xfont.WeightNormal)
	axis.Label.Text, axis.Label.Padding, axis.Padding = label, 3, 0
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = style.Font, faintInk
	axis.Tick.Label.Font, axis.Tick.Label.Color = style.Font, faintInk
	axis.Color, axis.Tick.Color, axis.Tick.Length = palette[chart.Grey], palette[chart.Grey], 3
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
	if log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
}

// equalizeScales widens one axis until a metre is as long on both.
func equalizeScales(p *plot.Plot, area draw.Canvas) {
	for range 2 { // new labels on the ticks change the room for the data
		data := p.DataCanvas(area)
		width, height := float64(data.Size().X), float64(data.Size().Y)
		scale := max((p.X.Max-p.X.Min)/width, (p.Y.Max-p.Y.Min)/height)
		x, y := (p.X.Min+p.X.Max)/2, (p.Y.Min+p.Y.Max)/2
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x-scale*width/2, x+scale*width/2, y-scale*height/2, y+scale*height/2
	}
}

// shapes draws obstacles.
type shapes []chart.Shape

func (s shapes) extend(x, y *span) {
	for _, shape := range s {
		for _, end := range [][2]float64{shape.From, shape.To} {
			x.add(end[0]-shape.Radius, end[0]+shape.Radius)
			y.add(end[1]-shape.Radius, end[1]+shape.Radius)
		}
	}
}

func (s shapes) Plot(c draw.Canvas, p *plot.Plot) {
	const arcSteps = 24
	toX, toY := p.Transforms(&c)
	for _, shape := range s {
		var outline []vg.Point
		heading := math.Atan2(shape.To[1]-shape.From[1], shape.To[0]-shape.From[0])
		for half, end := range [][2]float64{shape.To, shape.From} {
			for i := range arcSteps + 1 {
				sin, cos := math.Sincos(heading + math.Pi*(float64(half)-0.5+float64(i)/arcSteps))
				outline = append(outline, vg.Point{X: toX(end[0] + shape.Radius*cos), Y: toY(end[1] + shape.Radius*sin)})
			}
		}
		c.FillPolygon(withAlpha(palette[chart.Grey], 170), c.ClipPolygonXY(outline))
	}
}

// bars draws horizontal bars, the first at the top.
type bars []chart.Bar

func addBars(p *plot.Plot, all bars, log bool) {
	x := newSpan(log)
	x.add(0)
	var ticks plot.ConstantTicks
	for i, bar := range all {
		x.add(bar.Value, bar.Value-bar.Margin, bar.Value+bar.Margin)
		ticks = append(ticks, plot.Tick{Value: float64(-i), Label: bar.Label})
	}
	p.X.Min, p.X.Max = x.padded(0.05)
	if log {
		p.X.Min /= 1.5 // or the least would have no bar
	} else if x.low == 0 {
		p.X.Min = 0
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.4-float64(len(all)), 0.6, ticks
	p.Add(all)
}

func (b bars) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(x, y float64) vg.Point { return vg.Point{X: toX(max(x, p.X.Min)), Y: toY(y)} }
	for i, bar := range b {
		y := float64(-i)
		if spatial.Finite(bar.Value) {
			c.FillPolygon(palette[cmp.Or(bar.Color, chart.Blue)], []vg.Point{at(0, y-0.33), at(bar.Value, y-0.33), at(bar.Value, y+0.33), at(0, y+0.33)})
		}
		if spatial.Finite(bar.Value+bar.Margin) && bar.Margin > 0 {
			c.StrokeLines(draw.LineStyle{Color: ink, Width: 1}, []vg.Point{at(bar.Value-bar.Margin, y), at(bar.Value+bar.Margin, y)})
		}
	}
}
