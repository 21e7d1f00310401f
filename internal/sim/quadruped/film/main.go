// Film runs the quadruped in MuJoCo and draws the run as an animation, for the documentation:
//
//	go run -tags mujoco ./internal/sim/quadruped/film docs/images/quadruped.gif
package main

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"os"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

// frameTime is in hundredths of a second, GIF's unit.
const frameTime = 5

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: film OUT.gif")
		os.Exit(2)
	}
	if err := film(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

func film(path string) error {
	o, err := quadruped.NewOperator(sim.NewSetup("quadruped",
		"sim.start.posture=lying", "sim.terrain.roughness=0.04", "sim.pushes.torque=5", "sim.pushes.force=20"), 1)
	if err != nil {
		return err
	}
	defer o.Close()
	view, frames := newScene(o), animation{}
	o.OnStep = func() {
		if o.Time >= float64(len(frames.Image)*frameTime)/100 {
			frames.add(view.draw())
		}
	}
	if err := o.Order(robots.Order{Kind: robots.Rise}); err != nil {
		return err
	}
	o.Run(2)
	o.Move(0.5, 0, 0, 4.6)
	o.Move(0, 0, 0, 1.4)
	if o.Fell {
		return errors.New("the robot fell")
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(gif.EncodeAll(file, &frames.GIF), file.Close())
}

// animation keeps of each frame only what differs from the one before.
type animation struct {
	gif.GIF
	last *image.Paletted
}

func (a *animation) add(picture image.Image) {
	whole := image.NewPaletted(picture.Bounds(), palette)
	draw.Draw(whole, whole.Rect, picture, image.Point{}, draw.Src)
	frame := image.NewPaletted(whole.Rect, palette)
	for i, index := range whole.Pix {
		if a.last == nil || index != a.last.Pix[i] {
			frame.Pix[i] = index
		}
	}
	a.last = whole
	a.Image, a.Delay, a.Disposal = append(a.Image, frame), append(a.Delay, frameTime), append(a.Disposal, gif.DisposalNone)
}

// palette is transparency, then ramps from each ink to the ground's colour and to black.
var palette = func() color.Palette {
	p := color.Palette{color.Transparent, color.White}
	for _, ink := range []color.RGBA{trunkInk, nearInk, farInk, forceInk, pushInk, {255, 255, 255, 255}} {
		for step := range 6 {
			p = append(p, blend(ink, groundInk, float64(step)/6), shade(ink, 1-float64(step)/12))
		}
	}
	for step := range 40 {
		p = append(p, shade(groundInk, 1-float64(step)/80))
	}
	return p
}()

func blend(a, b color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a))) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

func shade(ink color.RGBA, light float64) color.RGBA { return blend(color.RGBA{}, ink, light) }
