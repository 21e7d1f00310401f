package surroundings

import (
	"sync"
	"sync/atomic"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// Robot is what a Mapper needs to know from the control loop.
type Robot struct {
	// Sight is nil for a robot that wants no field.
	Sight *robots.Sight
	// Era changes whenever the places sensed so far no longer count, as after a jump of the odometry.
	Era uint64
	// Frame is the odometry's, and SameFrames coincide with it. BodyFrames are two names that the body may have.
	Frame      string
	SameFrames []string
	BodyFrames [2]string
	// Elapsed is the loop's time for timeouts.
	Elapsed float64
}

// Exchange passes the robot's poses from the control loop to a Mapper, and fields and faults back. Its methods are the
// control loop's, and neither wait nor allocate.
type Exchange struct {
	mutex sync.Mutex
	told  told
	notes [faults.Count]note
	noted bool

	// Of three fields the loop reads one, the Mapper writes one, and the spare one changes hands.
	fields  [3]field
	reading uint32
	spare   atomic.Uint32
}

// told is all that the loop has told.
type told struct {
	Robot
	trail trail
	// measured says that the trail's newest pose is current.
	measured bool
}

type field struct {
	expr.Grid
	era uint64
}

// unread is set in Exchange.spare while that field is newer than the loop's.
const unread = 4

// note is a fault that the loop has yet to log. One that lasts is counted once.
type note struct {
	due, lasts bool
	cause      string
}

// NewExchange returns an exchange with an empty field.
func NewExchange(robot Robot) *Exchange {
	e := &Exchange{told: told{Robot: robot}}
	e.spare.Store(1)
	return e
}

// Tell passes on the robot's measurement, or nil for lack of one, and logs the Mapper's faults. While the Mapper is
// reading it does nothing, so call it at each step.
func (e *Exchange) Tell(robot *Robot, measurement *robots.Measurement, log *faults.Log) {
	if !e.mutex.TryLock() {
		return
	}
	defer e.mutex.Unlock()
	if robot.Era != e.told.Era {
		e.told.trail.count = 0
	}
	if e.told.Robot, e.told.measured = *robot, measurement != nil; e.told.measured {
		e.told.trail.add(measurement)
	}
	for f := 0; e.noted && f < len(e.notes); f++ {
		if n := e.notes[f]; n.lasts {
			log.Hold(faults.Fault(f), n.cause)
		} else if n.due {
			log.RaiseWithCause(faults.Fault(f), n.cause)
		}
		e.notes[f] = note{}
	}
	e.noted = false
}

// Field returns the newest field, or an empty one if that is of another era. It is good until the next call.
func (e *Exchange) Field(era uint64) expr.Grid {
	if e.spare.Load()&unread != 0 {
		e.reading = e.spare.Swap(e.reading) &^ unread
	}
	if f := &e.fields[e.reading]; f.era == era {
		return f.Grid
	}
	return expr.Grid{}
}

func (e *Exchange) note(f faults.Fault, n note) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.notes[f], e.noted = n, true
}

func (e *Exchange) read(to *told) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	*to = e.told
}
