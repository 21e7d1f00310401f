package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/internal/joints"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// report is what the driver tells the task, and what a replay needs of all that the driver has learned.
// All is float64, as it travels.
type report struct {
	// recovering is 1 while the driver steps by a gait of its own, and lifted while it holds the legs in the air.
	recovering, lifted float64
	// feet has what each is doing, and planted is 1 for one that has been felt on the ground.
	feet, planted [legCount]float64
	gripLost      float64
	wary          float64
	doubt         float64
	joints        joints.Figures
}

const reportLength = 15 + 2*legCount

func (p *report) fields() (fields [reportLength]*float64) {
	list := append(fields[:0], &p.recovering, &p.lifted, &p.gripLost, &p.wary, &p.doubt, &p.joints.Delay)
	for j := range 3 {
		list = append(list, &p.joints.Armature[j], &p.joints.Damping[j], &p.joints.Friction[j])
	}
	for leg := range legCount {
		list = append(list, &p.feet[leg], &p.planted[leg])
	}
	return [reportLength]*float64(list)
}

// decode reads finite values that may be anything else, and reports whether there were any.
func (p *report) decode(values []float64) bool {
	if *p = (report{}); len(values) != reportLength {
		return false
	}
	for i, field := range p.fields() {
		*field = max(values[i], 0)
	}
	p.gripLost, p.joints.Delay = min(p.gripLost, mostGripLost), spatial.Clamp(p.joints.Delay, 0, joints.LongestDelay)
	return true
}

// Report implements robots.Driver.
func (d *driver) Report() []float64 {
	p := &d.report
	*p = report{
		recovering: flag(d.recovering), lifted: flag(d.lifting.lifted),
		gripLost: d.grip.lost, wary: d.wary, doubt: d.touch.doubt, joints: d.touch.joints.Figures,
	}
	for leg := range d.steps {
		p.feet[leg], p.planted[leg] = d.steps[leg].doing, flag(d.steps[leg].planted)
	}
	for i, field := range p.fields() {
		d.reported[i] = *field
	}
	return d.reported[:]
}

// Recall takes up what a recorded driver had learned.
func (d *driver) Recall(values []float64) {
	if p := &d.report; p.decode(values) {
		d.grip.lost, d.wary, d.touch.doubt, d.touch.joints.Figures = p.gripLost, p.wary, p.doubt, p.joints
	}
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
