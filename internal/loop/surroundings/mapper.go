package surroundings

import (
	"fmt"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// Mapper takes clouds and grids, and builds fields for the control loop. It belongs to one goroutine, and an Exchange
// has one Mapper. What it refuses changes nothing, and is shown as a fault.
type Mapper struct {
	exchange *Exchange
	tree     *frames.Tree
	robot    told
	// writing is the exchange's field that is this side's.
	writing uint32
	// built is the last that it has handed over.
	built *field

	// sight is what the box and the transform were made for.
	sight     robots.Sight
	box       box
	transform *transform
	memory    memory
	terrain   terrain
	sensors   sensors
	grids     grids
	upright   plane
	// sensed says that there is something to make a field of, and stale that the last field lacks some of it.
	sensed, stale bool
}

// NewMapper returns a mapper that looks frames up in a tree.
func NewMapper(exchange *Exchange, tree *frames.Tree) *Mapper {
	return &Mapper{exchange: exchange, tree: tree, writing: 2}
}

// listen takes up what the loop has told, and reports whether the robot wants a field.
func (m *Mapper) listen() bool {
	era := m.robot.Era
	m.exchange.read(&m.robot)
	if m.robot.Era != era {
		m.memory.points, m.sensed = m.memory.points[:0], false
		m.grids.unplace()
	}
	if m.robot.Sight == nil {
		return false
	}
	if m.transform == nil || *m.robot.Sight != m.sight {
		m.sight, m.stale = *m.robot.Sight, true
		m.box = newBox(m.sight)
		m.transform = newTransform(m.box, m.sight.Range)
	}
	return true
}

// TakeCloud takes a cloud in any frame, or says why not. It drops one that comes while the robot's pose is unknown.
func (m *Mapper) TakeCloud(cloud *Cloud) error {
	if !m.listen() {
		return nil
	}
	layout, err := cloud.layout()
	if err != nil || !m.robot.measured {
		return m.refuse(faults.CloudRefused, err)
	}
	place, err := m.locate(cloud.Frame, cloud.Stamp)
	if err != nil || place.early {
		return m.refuse(faults.CloudRefused, err)
	}
	if place.undated {
		m.exchange.note(faults.CloudClock, note{lasts: true, cause: cloud.Frame})
	}
	m.take(cloud, layout, place)
	return nil
}

// TakePlacedCloud is TakeCloud for a simulator, which knows where the sensor and the body are.
func (m *Mapper) TakePlacedCloud(cloud *Cloud, sensor frames.Transform, body spatial.Vec) error {
	if !m.listen() {
		return nil
	}
	layout, err := cloud.layout()
	if err == nil {
		m.take(cloud, layout, placement{frame: sensor, eye: sensor, body: body})
	}
	return m.refuse(faults.CloudRefused, err)
}

func (m *Mapper) take(cloud *Cloud, l layout, place placement) {
	middle := place.body
	if m.robot.measured {
		middle = m.robot.trail.back(0).Position
	}
	sensor := m.sensors.named(cloud.Frame)
	sensor.hear(m.robot.Elapsed)
	s := scan{layout: l, data: cloud.Data, placement: place, ever: sensor.ever, turn: sensor.clouds}
	m.memory.begin(m.box.around(middle))
	m.memory.take(&s, m.sight.Radius)
	m.memory.finish(&s)
	m.sensed, m.stale = true, true
}

var topics = map[faults.Fault]string{faults.CloudRefused: "obstacles/cloud", faults.GridRefused: "obstacles/grid"}

func (m *Mapper) refuse(f faults.Fault, reason error) error {
	if reason == nil {
		return nil
	}
	m.exchange.note(f, note{due: true, cause: reason.Error()})
	return fmt.Errorf("%s: %w", topics[f], reason)
}

// Update hands the loop a new field if something has been taken, or the robot has moved. Call it after taking messages,
// and many times a second without them.
func (m *Mapper) Update() {
	if !m.listen() {
		return
	}
	if m.robot.measured {
		if frame, stopped := m.sensors.stopped(m.robot.Elapsed); stopped {
			m.exchange.note(faults.CloudStopped, note{lasts: true, cause: frame})
		}
		m.placeGrid()
		m.roll(m.robot.trail.back(0).Position)
	}
	if m.sensed && m.stale {
		m.build()
	}
}

// roll moves the box once the robot is some way from its middle.
func (m *Mapper) roll(position spatial.Vec) {
	const slack = 2 // spacings
	b, kept := m.box.around(position), m.memory.box
	moved := b.spacing != kept.spacing || b.layers != kept.layers
	for axis := range b.first {
		moved = moved || math.Abs(b.first[axis]-kept.first[axis]) > slack
	}
	if m.sensed && moved {
		m.memory.begin(b)
		m.memory.finish(nil)
		m.stale = true
	}
}

func (m *Mapper) build() {
	planes := m.memory.planes
	m.upright = plane{}
	if m.grids.placed {
		m.grids.current.mark(&m.upright, m.memory.box, m.grids.corner, m.grids.threshold)
	}
	if m.sight.Step > 0 {
		m.terrain.mark(&m.upright, &m.memory, m.sight)
		planes = nil
	}
	f := &m.exchange.fields[m.writing]
	m.transform.fill(&f.Grid, m.memory.box, planes, &m.upright)
	f.era, m.stale, m.built = m.robot.Era, false, f
	m.writing = m.exchange.spare.Swap(m.writing|unread) &^ unread
}

// Obstacles visits the points of the newest field that are nearest to an obstacle, or evenly no more than so many
// of them. It returns the field's frame and spacing, which is 0 while there is no field.
func (m *Mapper) Obstacles(most int, visit func(place spatial.Vec)) (frame string, spacing float64) {
	f := m.built
	if f == nil || f.era != m.robot.Era {
		return "", 0
	}
	near, count := float32(f.Spacing/2), 0
	for _, distance := range f.Values {
		if distance < near {
			count++
		}
	}
	credit := 0
	for i, distance := range f.Values {
		if distance >= near {
			continue
		}
		if credit += min(most, count); credit >= count {
			credit -= count
			visit(spatial.Vec{float64(i % width), float64(i / width % width), float64(i / (width * width))}.Scale(f.Spacing).Add(f.Origin))
		}
	}
	return m.robot.Frame, f.Spacing
}
