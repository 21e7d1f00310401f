//go:build ros

package nodes

import (
	"time"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/surroundings"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// markers draws for RViz, from one of a node's loops, and only while someone looks.
// It takes the first three entries of a state for a position.
type markers struct {
	publisher *ros.Publisher[msg.MarkerArray]
	period    time.Duration
	drawn     time.Time
	samples   []float64
}

const (
	markerPeriod    = 100 * time.Millisecond
	metresPerNewton = 0.003
)

var (
	green  = msg.Color{R: 0.1, G: 0.8, B: 0.2, A: 1}
	grey   = msg.Color{R: 0.7, G: 0.7, B: 0.9, A: 0.5}
	orange = msg.Color{R: 1, G: 0.55, A: 1}
	blue   = msg.Color{R: 0.3, G: 0.5, B: 0.8, A: 1}
	red    = msg.Color{R: 0.9, G: 0.1, B: 0.1, A: 1}
)

func newMarkers(h *host.Host) *markers {
	return &markers{publisher: ros.Advertise[msg.MarkerArray](h.Node, "markers", reliable), period: markerPeriod}
}

// due reports whether to draw now, and if so starts an empty drawing.
func (m *markers) due() bool {
	if time.Since(m.drawn) < m.period {
		return false
	}
	m.drawn = time.Now()
	m.publisher.Message.Markers = m.publisher.Message.Markers[:0]
	return m.publisher.Heard()
}

// add returns a marker without points, in the memory of an earlier drawing. Its stamp stays zero, which
// RViz takes for "now" whatever the robot's clock.
func (m *markers) add(frame, name string, kind int32, scale msg.Vector3, color msg.Color) *msg.Marker {
	all := m.publisher.Message.Markers
	if len(all) < cap(all) {
		all = all[:len(all)+1]
	} else {
		all = append(all, msg.Marker{})
	}
	m.publisher.Message.Markers = all
	marker := &all[len(all)-1]
	*marker = msg.Marker{
		Header: msg.Header{FrameID: frame}, NS: name, Type: kind, Scale: scale, Color: color,
		Pose: msg.Pose{Orientation: msg.Quaternion{W: 1}}, Lifetime: msg.Time{Sec: 1}, Points: marker.Points[:0],
	}
	return marker
}

func position(state []float64) msg.Vector3 { return msg.NewVector3([3]float64(state)) }

func (m *markers) drawPlan(planner *planning.Loop, policy *wire.Policy, samples int) error {
	width := policy.Law.States
	if width < 3 {
		return nil
	}
	path := m.add(policy.Frame, "path", msg.MarkerLineStrip, msg.Vector3{X: 0.015}, green)
	for states := policy.Law.Setpoint; len(states) > 0; states = states[width:] {
		path.Points = append(path.Points, position(states))
	}
	if m.samples = planner.Solver().BestSamples(m.samples[:0], samples); len(m.samples) > 0 {
		lines := m.add(policy.Frame, "samples", msg.MarkerLineList, msg.Vector3{X: 0.004}, grey)
		steps := len(planner.Solver().Times())
		for i := range len(m.samples) / width {
			if i%steps > 0 {
				lines.Points = append(lines.Points, position(m.samples[(i-1)*width:]), position(m.samples[i*width:]))
			}
		}
	}
	if goal, ok := planner.Goal(); ok {
		arrow := m.add(policy.Frame, "goal", msg.MarkerArrow, msg.Vector3{X: 0.3, Y: 0.04, Z: 0.04}, orange)
		arrow.Pose = msg.Pose{Position: msg.NewVector3(goal.Position), Orientation: msg.NewQuaternion(spatial.FromEuler(0, 0, goal.Yaw))}
	}
	return m.publisher.Publish()
}

func (m *markers) drawObstacles(mapper *surroundings.Mapper) error {
	const mostCubes = 16_000 // which a best-effort subscriber still gets whole
	cubes := m.add("", "obstacles", msg.MarkerCubeList, msg.Vector3{}, blue)
	frame, side := mapper.Obstacles(mostCubes, func(place spatial.Vec) { cubes.Points = append(cubes.Points, msg.NewVector3(place)) })
	if side == 0 {
		return nil
	}
	cubes.Header.FrameID, cubes.Scale = frame, msg.Vector3{X: side, Y: side, Z: side}
	return m.publisher.Publish()
}

func (m *markers) drawForces(frame string, command *robots.Command) error {
	lines := m.add(frame, "forces", msg.MarkerLineList, msg.Vector3{X: 0.012}, red)
	for i, foot := range command.Feet {
		tip := spatial.Vec(command.Input[3*i:]).Scale(metresPerNewton).Add(foot)
		lines.Points = append(lines.Points, msg.NewVector3(foot), msg.NewVector3(tip))
	}
	return m.publisher.Publish()
}
