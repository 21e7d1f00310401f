package planning

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/surroundings"
)

// sight is the loop's end of the work on clouds and grids.
type sight struct {
	exchange *surroundings.Exchange
	robot    surroundings.Robot
}

// NewMapper returns what takes clouds and grids for this loop, on any one goroutine. A loop may have only one.
func (p *Loop) NewMapper() *surroundings.Mapper {
	return surroundings.NewMapper(p.sight.exchange, &p.Orders.Frames)
}

// tellMapper passes the robot's pose on. Places that were sensed before the odometry jumped are void.
func (p *Loop) tellMapper() {
	robot, frame := &p.sight.robot, p.Sensors.Frame()
	if robot.Sight == nil && p.Config.Model.Sight == nil {
		return
	}
	// Without Jumped the odometry has only had a gap.
	jumped := p.Sensors.Events.Jumped && p.Sensors.Events.PoseJumped
	if robot.Frame != "" && (jumped || frame != robot.Frame) {
		robot.Era++
	}
	p.Sensors.Events.PoseJumped = false
	robot.Sight, robot.Elapsed = p.Config.Model.Sight, p.Clock.Elapsed
	robot.Frame, robot.SameFrames = frame, p.Config.Planner.SameFrames
	robot.BodyFrames = [2]string{p.Sensors.ChildFrame(), p.Config.Odometry.BodyFrame}
	var measurement *robots.Measurement
	if p.Sensors.Current() {
		measurement = &p.Sensors.Measurement
	}
	p.sight.exchange.Tell(robot, measurement, p.Faults)
}
