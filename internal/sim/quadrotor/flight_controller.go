package quadrotor

import (
	"cmp"
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/mat"
)

// Controller describes the flight controller that a robot has with command.output body_rates or mavros.
type Controller struct {
	Output       string  `param:"command.output"`
	GuessedHover float64 `param:"command.hover_throttle"`
	TrueHover    float64 `param:"sim.autopilot.hover_throttle"`

	RateGain     spatial.Vec `param:"sim.autopilot.rate_gain" unit:"1/s" above:"0" max:"200" doc:"Angular acceleration that its rate loop asks for each rad/s of error in roll, pitch and yaw."`
	RateIntegral float64     `param:"sim.autopilot.rate_integral" unit:"1/s" min:"0" max:"20" doc:"Gain of that loop's integral, over the gain above."`
	ThrustPower  float64     `param:"sim.autopilot.thrust_power" min:"0.5" max:"3" doc:"The thrust goes as this power of the throttle."`
}

func (c *Controller) present() bool { return c.Output == "body_rates" || c.Output == "mavros" }

// sizeForController fits the rotors and the inertia to the mass and the hover throttle, which are all that such a robot's parameters give.
func (s *Settings) sizeForController() {
	n, arms := float64(len(s.RotorX)), 0.0
	for i, x := range s.RotorX {
		arms += (x*x + s.RotorY[i]*s.RotorY[i]) / n
	}
	s.Inertia = []float64{0.22 * s.Mass * arms, 0.22 * s.Mass * arms, 0.39 * s.Mass * arms} // as the default airframe has it
	full := s.Mass * spatial.Gravity / math.Pow(cmp.Or(s.TrueHover, s.GuessedHover), s.ThrustPower)
	s.ThrustConstant = full / (n * s.MaxSpeed * s.MaxSpeed)
}

// flightController turns a throttle and body rates into rotor speeds.
type flightController struct {
	throttle        float64
	rates, integral spatial.Vec
	// mixer has each rotor's thrust for a unit of thrust, and of angular acceleration about each axis.
	mixer mat.Dense
}

func newFlightController(p *Plant) (*flightController, error) {
	effects := mat.NewDense(4, len(p.rotors), nil)
	for i, r := range p.rotors {
		spin := p.inverse.MulVec(spatial.Vec{r.arm[1], -r.arm[0], r.reaction * p.settings.MomentConstant}).Scale(1 + p.settings.InertiaError)
		effects.SetCol(i, []float64{1, spin[0], spin[1], spin[2]})
	}
	c := &flightController{}
	return c, c.mixer.Solve(effects, mat.NewDiagDense(4, []float64{1, 1, 1, 1}))
}

// steer sets the rotors' commands for a step. Yaw gets only the thrust that roll and pitch leave.
func (c *flightController) steer(p *Plant) {
	s, miss := &p.settings, c.rates.Sub(p.spin)
	if c.integral = c.integral.Add(miss.Scale(s.RateIntegral * p.step)).Limit(1); p.Landed || c.throttle == 0 {
		c.integral = spatial.Vec{}
	}
	most := s.ThrustConstant * s.MaxSpeed * s.MaxSpeed
	thrust := float64(len(p.rotors)) * most * math.Pow(c.throttle, s.ThrustPower)
	miss = miss.Add(c.integral)
	level := func(rotor int) float64 {
		row := c.mixer.RawRowView(rotor)
		return spatial.Clamp(row[0]*thrust+row[1]*s.RateGain[0]*miss[0]+row[2]*s.RateGain[1]*miss[1], 0, most)
	}
	yaw := s.RateGain[2] * miss[2]
	for i := range p.rotors {
		if each := c.mixer.At(i, 3); each*yaw != 0 {
			yaw = (spatial.Clamp(level(i)+each*yaw, 0, most) - level(i)) / each
		}
	}
	for i := range p.rotors {
		if p.rotors[i].commanded = 0; c.throttle > 0 {
			p.rotors[i].commanded = math.Sqrt(max(level(i)+c.mixer.At(i, 3)*yaw, 0) / s.ThrustConstant)
		}
	}
}
