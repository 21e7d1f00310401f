package hopper

import "fmt"

// The entries of the state, in MuJoCo's order: the body's height, the leg's extension, and their rates.
const (
	Height = iota
	Extension
	Climb
	ExtensionRate
	states
)

// Parameters describe the hopper's body, which slides along the vertical. Under it a foot hangs from a
// spring, whose rest length a servo extends.
type Parameters struct {
	Mass         float64 `param:"robot.mass" unit:"kg" min:"0.01" max:"1000" doc:"Mass of the body, without the foot."`
	FootMass     float64 `param:"robot.leg.foot_mass" unit:"kg" min:"0.001" max:"1000" doc:"Mass of the foot."`
	Length       float64 `param:"robot.leg.length" unit:"m" min:"0.01" max:"10" doc:"From the body to the sole, with the leg drawn in and unloaded."`
	MaxExtension float64 `param:"robot.leg.max_extension" unit:"m" min:"0.001" max:"10" doc:"How far the servo can extend the leg."`
	Stiffness    float64 `param:"robot.leg.stiffness" unit:"N/m" min:"1" max:"1e6" doc:"Stiffness of the leg's spring."`
	Damping      float64 `param:"robot.leg.damping" unit:"N s/m" min:"0" max:"1e4" doc:"Damping of the leg."`
}

// defaultParameters are ours: the paper gives none.
func defaultParameters() Parameters {
	return Parameters{Mass: 2, FootMass: 0.1, Length: 0.25, MaxExtension: 0.1, Stiffness: 1000, Damping: 6}
}

// MJCF returns the MuJoCo model, with contacts as hard as its timestep allows.
func (p Parameters) MJCF(timestep float64) string {
	const footRadius = 0.02
	return fmt.Sprintf(`<mujoco model="hopper">
  <option timestep="%[1]g"><flag island="disable" sensor="disable" midphase="disable"/></option>
  <size memory="64K"/>
  <default>
    <geom condim="1" solref="%[2]g 5" solimp="0.99 0.99 0.001"/>
    <joint type="slide" solreflimit="%[2]g 5" solimplimit="0.99 0.99 0.001"/>
  </default>
  <worldbody>
    <geom type="plane" size="1 1 1"/>
    <body name="body">
      <joint axis="0 0 1"/>
      <inertial pos="0 0 0" mass="%[3]g" diaginertia="1 1 1"/>
      <body name="foot" pos="0 0 %[4]g">
        <joint name="leg" axis="0 0 -1" range="%[5]g %[6]g"/>
        <geom size="%[8]g" mass="%[9]g"/>
      </body>
    </body>
  </worldbody>
  <actuator><position joint="leg" kp="%[10]g" kv="%[7]g" ctrlrange="0 %[6]g"/></actuator>
</mujoco>`, timestep, 2*timestep, p.Mass, footRadius-p.Length, -p.Length, p.MaxExtension, p.Damping, footRadius, p.FootMass, p.Stiffness)
}
