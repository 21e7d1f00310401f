//go:build ros

package nodes

import (
	"slices"

	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/surroundings"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

var (
	// fromSensors has room for the clouds of several sensors that come at once.
	fromSensors = ros.QoS{BestEffort: true, AnyPublisher: true, Large: true, Depth: 8}
	fromMaps    = ros.QoS{BestEffort: true, AnyPublisher: true, Large: true}
)

// lookout feeds a Mapper from the topics of clouds and grids. It belongs to the admin loop, which gives way to the
// control loop when the two share a core. The Mapper shows its refusals as faults, so they need no more handling.
type lookout struct {
	host    *host.Host
	mapper  *surroundings.Mapper
	markers *markers
	// clouds are the newest of each sensor among those that one wait of the loop has brought.
	clouds []sentCloud
	// due says that work has been posted.
	due  bool
	work func()
}

type sentCloud struct {
	surroundings.Cloud
	sender ros.Sender
}

func newLookout(h *host.Host, mapper *surroundings.Mapper) *lookout {
	l := &lookout{host: h, mapper: mapper, markers: newMarkers(h)}
	l.markers.period *= 4 // a drawing is large
	l.work = l.update
	ros.Subscribe(h.Admin, "obstacles/cloud", fromSensors, l.takeCloud)
	ros.Subscribe(h.Admin, "obstacles/grid", fromMaps, l.takeGrid)
	h.Advise("obstacles/cloud", "sensor_msgs/msg/LaserScan", "convert the scans to clouds, as laser_geometry does")
	h.Advise("obstacles/cloud", "sensor_msgs/msg/Image", "convert the depth images to clouds, as depth_image_proc does")
	return l
}

func (l *lookout) takeCloud(m *msg.PointCloud2) {
	sender := l.host.Admin.Delivery.Sender
	i := slices.IndexFunc(l.clouds, func(c sentCloud) bool { return c.sender == sender && c.Frame == m.Header.FrameID })
	if i < 0 {
		i = len(l.clouds)
		l.clouds = slices.Grow(l.clouds, 1)[:i+1]
	}
	c := &l.clouds[i]
	c.sender, c.Stamp, c.Frame, c.BigEndian = sender, m.Header.Stamp.Seconds(), m.Header.FrameID, m.IsBigendian
	c.Width, c.Height, c.PointStep, c.RowStep, c.Fields = m.Width, m.Height, m.PointStep, m.RowStep, c.Fields[:0]
	for _, field := range m.Fields {
		c.Fields = append(c.Fields, surroundings.Field{Name: field.Name, Offset: field.Offset, Type: field.Datatype})
	}
	c.Data, m.Data = m.Data, c.Data // which spares a copy
	l.updateSoon()
}

func (l *lookout) takeGrid(m *msg.OccupancyGrid) {
	_ = l.mapper.TakeGrid(&surroundings.Occupancy{
		Stamp: m.Header.Stamp.Seconds(), Frame: m.Header.FrameID,
		Origin:     frames.Transform{Position: m.Info.Origin.Position.Array(), Attitude: m.Info.Origin.Orientation.Array()},
		Resolution: float64(m.Info.Resolution), Width: m.Info.Width, Height: m.Info.Height, Cells: m.Data,
	})
	l.updateSoon()
}

// updateSoon has update run once the loop has read all that is queued.
func (l *lookout) updateSoon() {
	if !l.due {
		l.due = l.host.Admin.Post(l.work) == nil // else the next AdminStep does it
	}
}

func (l *lookout) update() {
	for i := range l.clouds {
		_ = l.mapper.TakeCloud(&l.clouds[i].Cloud)
	}
	l.clouds, l.due = l.clouds[:0], false
	l.mapper.Update()
	if l.markers.due() {
		l.host.Report(l.markers.drawObstacles(l.mapper))
	}
}
