package joints

import "github.com/fmppi/fmppi/fmppi/spatial"

const (
	// LongestDelay is how far back a History reaches, s.
	LongestDelay = 0.032
	slotTime     = 0.002
	slotCount    = int(LongestDelay/slotTime) + 1
)

// History is the recent past of a vector for each leg, in slots of equal time, whatever the ticks' rate.
type History struct {
	slots  [slotCount][legCount]spatial.Vec
	newest int
	// owed is the time that has not made a slot yet.
	owed float64
}

// Add takes values that held for the last dt seconds.
func (h *History) Add(dt float64, values *[legCount]spatial.Vec) {
	for h.owed = min(h.owed+dt, LongestDelay); h.owed > slotTime/2; h.owed -= slotTime {
		h.newest = (h.newest + 1) % slotCount
		h.slots[h.newest] = *values
	}
}

func (h *History) slot(back, leg int) spatial.Vec {
	return h.slots[(h.newest+slotCount-back)%slotCount][leg]
}

// At returns a leg's value of some seconds ago, up to LongestDelay.
func (h *History) At(age float64, leg int) spatial.Vec {
	back := min(int(age/slotTime), slotCount-2)
	return spatial.Mix(h.slot(back, leg), h.slot(back+1, leg), age/slotTime-float64(back))
}

// Integrals returns what a leg's accelerations of the last seconds add to a velocity, and to a position.
func (h *History) Integrals(seconds float64, leg int) (velocity, position spatial.Vec) {
	for back := range slotCount {
		age := float64(back) * slotTime
		span := min(seconds-age, slotTime)
		if span <= 0 {
			break
		}
		gained := h.slot(back, leg).Scale(span)
		velocity, position = velocity.Add(gained), position.Add(gained.Scale(age+span/2))
	}
	return velocity, position
}
