package main

import (
	"image"
	"image/color"
	"math"

	"git.sr.ht/~sbinet/gg"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

var (
	groundInk = color.RGBA{232, 226, 212, 255}
	trunkInk  = color.RGBA{0, 114, 178, 255}
	nearInk   = color.RGBA{48, 54, 62, 255}
	farInk    = color.RGBA{120, 128, 138, 255}
	forceInk  = color.RGBA{0, 158, 115, 255}
	pushInk   = color.RGBA{213, 94, 0, 255}
)

// The camera looks without perspective from the robot's right, a little ahead and above.
const width, height, pixelsPerMetre = 720, 250, 215

var toCamera = spatial.FromEuler(0, 0, 0.12).Mul(spatial.FromEuler(-0.33, 0, 0)).Conj()

type scene struct {
	film
	operator *quadruped.Operator
	settings *quadruped.Settings
	canvas   *gg.Context
}

func newScene(o *quadruped.Operator, f film) *scene {
	s := &scene{film: f, operator: o, canvas: gg.NewContext(width, height)}
	s.settings, _ = o.Configs.Sim.Plant.(*quadruped.Settings)
	return s
}

func (s *scene) project(p spatial.Vec) (x, y float64) {
	v := toCamera.Rotate(p.Sub(s.lookAt))
	return width/2 + pixelsPerMetre*v[0], height/2 - pixelsPerMetre*v[2]
}

// ground draws a flat floor with a line at each half metre, so that motion shows.
func (s *scene) ground() {
	s.canvas.SetColor(color.White)
	s.canvas.Clear()
	plant, cell := quadruped.Of(s.operator.World), s.settings.Cell
	corner := func(column, row int) spatial.Vec {
		p := spatial.Vec{float64(column), float64(row)}.Scale(cell)
		if s.settings.Roughness > 0 {
			p[2] = plant.Ground(p)
		}
		return p
	}
	middle := int(s.lookAt[0] / cell)
	for row := 4; row >= -8; row-- {
		for column := middle - 11; column < middle+13; column++ {
			s.face(groundInk, corner(column, row), corner(column+1, row+1), corner(column, row+1))
			s.face(groundInk, corner(column, row), corner(column+1, row), corner(column+1, row+1))
		}
	}
	for x := math.Floor(s.lookAt[0]) - 2; x < s.lookAt[0]+2 && s.settings.Roughness == 0; x += 0.5 {
		s.rod(shade(groundInk, 0.75), 0.005, spatial.Vec{x, -8 * cell}, spatial.Vec{x, 5 * cell})
	}
	if top := s.settings.Step; top > 0 {
		middle := spatial.Vec{(quadruped.StepStart + quadruped.StepEnd) / 2, 0, top / 2}
		s.box(shade(groundInk, 0.9), spatial.Vec{(quadruped.StepEnd - quadruped.StepStart) / 2, 0.4, top / 2}, middle.Add)
	}
}

// face fills a polygon whose corners run anticlockwise, if it faces the camera.
func (s *scene) face(ink color.RGBA, corners ...spatial.Vec) {
	normal := corners[1].Sub(corners[0]).Cross(corners[2].Sub(corners[0]))
	if toCamera.Rotate(normal)[1] > 0 {
		return
	}
	for _, corner := range corners {
		s.canvas.LineTo(s.project(corner))
	}
	s.canvas.ClosePath()
	s.canvas.SetColor(shade(ink, 0.6+0.4*normal.Dot(spatial.Vec{0.5, -0.3, 0.81})/normal.Norm()))
	s.canvas.SetLineWidth(1)
	s.canvas.FillPreserve()
	s.canvas.Stroke()
}

func (s *scene) rod(ink color.RGBA, thickness float64, from, to spatial.Vec) {
	s.canvas.MoveTo(s.project(from))
	s.canvas.LineTo(s.project(to))
	s.canvas.SetColor(ink)
	s.canvas.SetLineWidth(thickness * pixelsPerMetre)
	s.canvas.Stroke()
}

func (s *scene) arrow(ink color.RGBA, from, along spatial.Vec) {
	const head = 0.03
	if along.Norm() < head {
		return
	}
	tip, back := from.Add(along), along.Limit(head)
	aside := back.Cross(toCamera.Conj().Rotate(spatial.Vec{1: 0.5}))
	for _, end := range []spatial.Vec{from, tip.Sub(back).Add(aside), tip.Sub(back).Sub(aside)} {
		s.rod(ink, 0.011, end, tip)
	}
}

func (s *scene) toWorld(p spatial.Vec) spatial.Vec {
	return spatial.Quat(s.operator.Truth.Attitude).Rotate(p).Add(s.operator.Truth.Position)
}

// draw shows the true state, the forces commanded and the push.
func (s *scene) draw() image.Image {
	if s.follows {
		s.lookAt[0] = s.operator.Truth.Position[0]
	}
	s.ground()
	s.legs(farInk, 0, 2)
	s.box(trunkInk, spatial.Vec{0.3, 0.08, 0.057}.Scale(s.size()), s.toWorld)
	s.legs(nearInk, 1, 3)
	force, _ := quadruped.Of(s.operator.World).Wrench()
	s.arrow(pushInk, s.toWorld(spatial.Vec{2: 0.12}), force.Scale(0.012))
	return s.canvas.Image()
}

// size is the robot's, as a share of an Aliengo's.
func (s *scene) size() float64 { return s.settings.StanceHeight / 0.35 }

func (s *scene) box(ink color.RGBA, half spatial.Vec, toWorld func(spatial.Vec) spatial.Vec) {
	for axis := range 3 {
		for _, side := range []float64{-1, 1} {
			var corners []spatial.Vec
			for _, signs := range [][2]float64{{-1, -side}, {1, -side}, {1, side}, {-1, side}} {
				var corner spatial.Vec
				corner[axis], corner[(axis+1)%3], corner[(axis+2)%3] = side*half[axis], signs[0]*half[(axis+1)%3], signs[1]*half[(axis+2)%3]
				corners = append(corners, toWorld(corner))
			}
			s.face(ink, corners...)
		}
	}
}

func (s *scene) legs(ink color.RGBA, which ...int) {
	slots, _ := s.settings.Wiring.Slots(&s.settings.Parameters) // the plant has checked them
	for _, leg := range which {
		pose := s.settings.Pose(leg, slots.Angles(s.operator.Truth.JointPositions, leg))
		hip, thigh, knee, foot := s.toWorld(pose.Joints[0]), s.toWorld(pose.Joints[1]), s.toWorld(pose.Joints[2]), s.toWorld(pose.Foot)
		s.rod(ink, 0.085*s.size(), spatial.Mix(hip, thigh, 0.6), thigh)
		s.rod(ink, 0.042, thigh, knee)
		s.rod(ink, 0.022, knee, foot)
		s.rod(ink, 2*s.settings.FootRadius, spatial.Mix(foot, knee, 0.01), foot)
		if forces := s.operator.Command.Input; len(forces) > 0 {
			s.arrow(forceInk, foot, spatial.Vec(forces[3*leg:]).Scale(0.0016))
		}
	}
}
