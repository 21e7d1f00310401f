package unitree

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// buttonNames are in the order of their bits, in the word at buttonsAt of the remote's bytes.
var buttonNames = []string{"R1", "L1", "start", "select", "R2", "L2", "F1", "F2", "A", "B", "X", "Y", "up", "right", "down", "left"}

const buttonsAt = 2

func buttonBit(name string) uint16 { return 1 << slices.Index(buttonNames, name) }

// remote watches the handset, which is the operator's way to stop the robot.
type remote struct {
	stops   []stopButton
	timeout float64
	silent  string
	// heard is when it last sent anything but zeros, or never.
	heard float64
}

type stopButton struct {
	bit   uint16
	cause string
}

func newRemote(settings *Settings) remote {
	r := remote{timeout: settings.RemoteTimeout, heard: never}
	r.silent = fmt.Sprintf("the remote has been silent for %g s, so it could not stop the robot: switch it on, or disable and enable to go on without it", r.timeout)
	for _, name := range settings.StopButtons {
		r.stops = append(r.stops, stopButton{buttonBit(name), name + " was pressed on the remote"})
	}
	return r
}

// take returns the cause of a stop, if a button asks for one.
func (r *remote) take(now float64, bytes *[40]uint8) string {
	if *bytes != [40]uint8{} {
		r.heard = now
	}
	pressed := binary.LittleEndian.Uint16(bytes[buttonsAt:])
	for _, stop := range r.stops {
		if pressed&stop.bit != 0 {
			return stop.cause
		}
	}
	return ""
}

// lost returns a cause while a remote that was on is silent.
func (r *remote) lost(now float64) string {
	if r.timeout > 0 && r.heard != never && now-r.heard > r.timeout {
		return r.silent
	}
	return ""
}

// forget takes it that there is none, until one is heard.
func (r *remote) forget() { r.heard = never }
