// Package chart describes figures as plain data. Package render draws them, so that a program that only
// simulates links no plotting library.
package chart

// Figure is a grid of panels, filled row by row.
type Figure struct {
	// Name is that of its file, without the ending.
	Name, Title string
	// Columns is 1 by default.
	Columns int
	Panels  []Panel
}

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	// Map gives both axes one scale.
	Map bool
	// YRange, unless it is zero, takes the place of the range of the data.
	YRange [2]float64

	Shapes []Shape
	Series []Series
	// Bars lie along the x axis, the first at the top. A panel with bars has nothing else.
	Bars []Bar
}

// Series is a curve. Points that are not finite, or not positive on a logarithmic axis, leave a gap.
type Series struct {
	// Label puts it in the legend.
	Label string
	X, Y  []float64
	// Low and High, optional, bound an interval at each point: a band round a line, or whiskers on points.
	Low, High []float64
	Style     Style
	Color     Color
}

// Style is how a series is drawn.
type Style int

// A Faint line suits one of many runs.
const (
	Line Style = iota
	Dashed
	Faint
	Points
	LinePoints
)

// Color is one of a palette that colour-blind readers can tell apart.
type Color int

// Auto takes the next colour in its panel.
const (
	Auto Color = iota
	Blue
	Orange
	Green
	Purple
	Sky
	Gold
	Grey
	Black
)

// Shape is all within Radius of a segment: a disc when the ends are equal. It is grey.
type Shape struct {
	From, To [2]float64
	Radius   float64
}

// Bar is a value, with a whisker of Margin each way.
type Bar struct {
	Label         string
	Value, Margin float64
	Color         Color
}

// Level returns a dashed grey line at the height y, as wide as the range of x.
func Level(label string, x []float64, y float64) Series {
	level := Series{Label: label, Style: Dashed, Color: Grey}
	if len(x) > 0 {
		level.X, level.Y = []float64{x[0], x[len(x)-1]}, []float64{y, y}
	}
	return level
}

// TimePanel returns a panel whose x axis is the time in seconds.
func TimePanel(title, unit string, series ...Series) Panel {
	return Panel{Title: title, XLabel: "time, s", YLabel: unit, Series: series}
}
