package quadrotor

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
)

// Notices implements robots.Notifier.
func (d *driver) Notices() []robots.Notice {
	notices := d.notices[:0]
	if d.loss.health != whole {
		response := "flying on with the others. Land soon"
		if d.loss.health == spinsDown {
			response = "giving up the heading, and landing"
		}
		return append(notices, robots.Notice{Kind: robots.RotorLost, Subject: response, Values: [2]float64{float64(d.loss.lost)}})
	}
	limit, oscillation := d.drive.blame()
	if d.saturation > 0.5 {
		notices = append(notices, robots.Notice{Kind: robots.LimitBinds, Subject: limit})
	}
	suspect, wrong := d.suspect()
	if !wrong {
		d.agreed = d.observer.filtered
		suspect.Subject = oscillation
	}
	if d.observer.filtered-d.agreed > lastingError {
		notices = append(notices, suspect)
	}
	if k := &d.keenness; k.rockedAgo < rockingNews {
		notices = append(notices, robots.Notice{Kind: robots.Oscillation, Subject: suspect.Subject, Values: [2]float64{k.frequency, 100 * k.kept}})
	}
	return notices
}

// rockingNews is how long rocking stays worth a notice, and lastingError how long a figure must seem wrong to get one, s.
const rockingNews, lastingError = 3.0, 2.0

// followSaturation takes a command's inputs.
func (d *driver) followSaturation(inputs []float64, dt float64) {
	const memory = 0.15 // s
	if d.saturation *= math.Exp(-dt / memory); slices.Max(inputs[:d.thrusting]) > 0.999*d.topInput {
		d.saturation -= math.Expm1(-dt / memory)
	}
}

// suspicion finds the parameter that a flight contradicts most. It is wrong beyond doubt, and by enough to matter, if its excess is over 1.
type suspicion struct {
	notice robots.Notice
	excess float64
}

func (s *suspicion) consider(name string, seems, set, spread, tolerance float64) {
	const doubt = 2 // standard deviations
	if excess := (math.Abs(seems-set) - doubt*spread) / tolerance; excess > max(s.excess, 1) {
		s.excess, s.notice = excess, robots.Notice{Kind: robots.FigureWrong, Subject: name, Values: [2]float64{seems, set}}
	}
}

func (d *driver) suspect() (notice robots.Notice, wrong bool) {
	d.suspicion = suspicion{}
	d.drive.checkFigures(&d.observer.filter, &d.suspicion)
	return d.suspicion.notice, d.suspicion.excess > 1
}
