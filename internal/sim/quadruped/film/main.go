// Film runs the quadruped in MuJoCo and draws the runs as animations, for the documentation:
//
//	go run -tags mujoco ./internal/sim/quadruped/film docs/images
package main

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"math"
	"os"
	"path/filepath"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

// A film shows a scenario on a Go2 from one time to another, with a frame for each step of the robot's time.
// The one without a scenario shows an Aliengo that stands up and trots.
type film struct {
	name, scenario    string
	from, until, step float64
	// lookAt is where the camera points. Unless it follows, that is along x too.
	lookAt  spatial.Vec
	follows bool
}

var films = []film{
	{name: "quadruped", until: math.Inf(1), step: 0.05, lookAt: spatial.Vec{1.15, 0, 0.13}},
	{name: "quadruped-sprint", scenario: "quadruped-sprint", from: 4, until: 5.2, step: 0.0125, lookAt: spatial.Vec{2: 0.2}, follows: true},
	{name: "quadruped-jump", scenario: "quadruped-jump", until: math.Inf(1), step: 0.05, lookAt: spatial.Vec{1.3, 0, 0.3}},
	{name: "quadruped-three-legs", scenario: "quadruped-three-legs", until: 5, step: 0.05, lookAt: spatial.Vec{1.1, 0.1, 0.2}},
}

// frameTime is how long a frame is shown in hundredths of a second, GIF's unit.
const frameTime = 5

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: film FOLDER")
		os.Exit(2)
	}
	for _, f := range films {
		if err := f.shoot(filepath.Join(os.Args[1], f.name+".gif")); err != nil {
			fmt.Fprintln(os.Stderr, "error:", f.name+":", err)
			os.Exit(1)
		}
	}
}

func (f film) shoot(path string) error {
	setup := sim.NewSetup("quadruped", "sim.start.posture=lying", "sim.terrain.roughness=0.04", "sim.pushes.torque=5", "sim.pushes.force=20")
	if scenario, found := sim.FindScenario(f.scenario); found {
		// The camera is on the right.
		setup = scenario.Setup(sim.Setup{}.WithFile("go2.yaml").With("gait.raised_leg=FR"))
	}
	o, err := quadruped.NewOperator(setup, 1)
	if err != nil {
		return err
	}
	defer o.Close()
	view, frames := newScene(o, f), animation{}
	o.OnStep = func() {
		if o.Time >= f.from+float64(len(frames.Image))*f.step && o.Time < f.until {
			frames.add(view.draw())
		}
	}
	if err := f.act(o); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(gif.EncodeAll(file, &frames.GIF), file.Close())
}

func (f film) act(o *quadruped.Operator) error {
	if f.scenario != "" {
		outcome, err := o.Play(f.scenario, 1)
		if err == nil && !outcome.Success {
			return fmt.Errorf("the scenario failed: %v", outcome.Metrics)
		}
		return err
	}
	if err := o.Order(robots.Order{Kind: robots.Rise}); err != nil {
		return err
	}
	o.Run(2)
	o.Move(0.5, 0, 0, 4.6)
	if o.Move(0, 0, 0, 1.4); o.Fell {
		return errors.New("the robot fell")
	}
	return nil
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
