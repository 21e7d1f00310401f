// Package render draws the figures of package chart with gonum/plot.
package render

import (
	"bytes"
	"fmt"
	"image/color"
	"os"
	"path/filepath"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/fmppi/fmppi/internal/sim/chart"
)

// Lengths are in points.
const (
	panelWidth, panelHeight = 380, 240
	// A figure of one column is wider.
	soloWidth  = 540
	margin     = 12
	lineHeight = 15
	dpi        = 130
)

var (
	ink      = color.Gray{Y: 0x22}
	faintInk = color.Gray{Y: 0x55}
	gridInk  = color.Gray{Y: 0xe6}
	// palette is Okabe and Ito's, with a grey.
	palette = [...]color.NRGBA{
		chart.Blue: {0, 114, 178, 255}, chart.Orange: {213, 94, 0, 255}, chart.Green: {0, 158, 115, 255},
		chart.Purple: {204, 121, 167, 255}, chart.Sky: {86, 180, 233, 255}, chart.Gold: {230, 159, 0, 255},
		chart.Grey: {140, 140, 140, 255}, chart.Black: {30, 30, 30, 255},
	}
)

// Save writes a figure into a folder as NAME.png, and returns the file's path.
func Save(figure chart.Figure, folder string) (string, error) {
	if len(figure.Panels) == 0 {
		return "", fmt.Errorf("the figure %s has no panels", figure.Name)
	}
	var image bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: drawFigure(figure)}).WriteTo(&image); err != nil {
		return "", err
	}
	path := filepath.Join(folder, figure.Name+".png")
	return path, os.WriteFile(path, image.Bytes(), 0o644)
}

func drawFigure(figure chart.Figure) *vgimg.Canvas {
	columns := max(figure.Columns, 1)
	rows := (len(figure.Panels) + columns - 1) / columns
	var height, heading vg.Length = panelHeight, 0
	for _, panel := range figure.Panels {
		height = max(height, vg.Length(70+18*len(panel.Bars)))
		if panel.Map {
			height = max(height, 1.3*panelHeight)
		}
	}
	if figure.Title != "" {
		heading = 1.7 * lineHeight
	}
	image := vgimg.NewWith(vgimg.UseDPI(dpi),
		vgimg.UseWH(vg.Length(max(columns*panelWidth, soloWidth)), vg.Length(rows)*height+heading+margin))
	page := draw.Crop(draw.New(image), margin, -margin, margin/2, -margin)
	page.FillText(textStyle(13, ink, xfont.WeightBold), vg.Point{X: page.Min.X, Y: page.Max.Y}, figure.Title)
	page.Max.Y -= heading

	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 2 * margin, PadY: margin}
	for i, panel := range figure.Panels {
		drawPanel(tiles.At(page, i%columns, i/columns), panel)
	}
	return image
}

func textStyle(size vg.Length, shade color.Color, weight xfont.Weight) text.Style {
	return text.Style{
		Color: shade, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size, Weight: weight},
		YAlign: text.YTop, Handler: plot.DefaultTextHandler,
	}
}

// drawHeading draws the title and the legend above the axes, where they hide no data, and returns the room left.
func drawHeading(area draw.Canvas, title string, series []curve) draw.Canvas {
	const sample, gap = 16, 10
	bold, plain := textStyle(10.5, ink, xfont.WeightBold), textStyle(9, ink, xfont.WeightNormal)
	pen := vg.Point{X: area.Min.X, Y: area.Max.Y}
	area.FillText(bold, pen, title)
	if title != "" {
		pen.X += bold.Width(title) + 1.5*gap
	}
	var legendWidth vg.Length
	for _, c := range series {
		if c.Label != "" {
			legendWidth += sample + 4 + plain.Width(c.Label) + gap
		}
	}
	if pen.X+legendWidth-gap > area.Max.X && title != "" {
		pen = vg.Point{X: area.Min.X, Y: pen.Y - lineHeight}
	}
	for _, c := range series {
		if c.Label == "" {
			continue
		}
		width := sample + 4 + plain.Width(c.Label)
		if pen.X+width > area.Max.X && pen.X > area.Min.X {
			pen = vg.Point{X: area.Min.X, Y: pen.Y - lineHeight}
		}
		c.drawSample(area, vg.Point{X: pen.X, Y: pen.Y - 6}, sample)
		area.FillText(plain, vg.Point{X: pen.X + sample + 4, Y: pen.Y - 1.3}, c.Label)
		pen.X += width + gap
	}
	area.Max.Y = pen.Y - lineHeight - 4
	return area
}
