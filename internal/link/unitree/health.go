package unitree

import (
	"fmt"

	"github.com/fmppi/fmppi/internal/msg"
)

// A motor must cool by this much, in °C, and the battery gain this much, in %, before the robot may get up again.
const cooling, recharge = 10, 5

// health watches the motors' temperatures and the battery.
type health struct {
	settings *Settings
	// names are the motors'.
	names [motorCount]string
	// hot and flat are the causes that hold, or empty.
	hot, flat string
}

func (h *health) take(m *msg.LowState) {
	hottest := 0
	for motor := range motorCount {
		if m.MotorState[motor].Temperature > m.MotorState[hottest].Temperature {
			hottest = motor
		}
	}
	switch temperature, limit := float64(m.MotorState[hottest].Temperature), h.settings.Hottest; {
	case temperature >= limit && h.hot == "":
		h.hot = fmt.Sprintf("the motor of %s has reached %g °C, and unitree.max_temperature is %g: let all cool to %g °C", h.names[hottest], temperature, limit, limit-cooling)
	case temperature <= limit-cooling && temperature != 0:
		h.hot = ""
	}
	switch charge, limit := float64(m.BmsState.SOC), h.settings.LeastCharge; {
	case charge <= limit && charge != 0 && h.flat == "":
		h.flat = fmt.Sprintf("the battery is down to %g %%, and unitree.min_charge is %g: charge it to at least %g %%", charge, limit, limit+recharge)
	case charge >= limit+recharge:
		h.flat = ""
	}
}
