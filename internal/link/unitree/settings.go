package unitree

// Settings are the feedback node's parameters for this link.
type Settings struct {
	Timeout       float64  `param:"unitree.timeout" unit:"s" min:"0.06" max:"10" readonly:"true" doc:"When lowstate has been silent this long, the joints are damped and the robot is disabled."`
	StopButtons   []string `param:"unitree.stop_buttons" oneof:"R1 L1 start select R2 L2 F1 F2 A B X Y up right down left" readonly:"true" doc:"Any one of these buttons on Unitree's remote damps the joints and disables the robot."`
	RemoteTimeout float64  `param:"unitree.remote_timeout" unit:"s" min:"0" max:"3600" readonly:"true" doc:"The robot lies down when a remote that was on has been silent this long; 0 lets it go on."`
	Hottest       float64  `param:"unitree.max_temperature" unit:"°C" min:"20" max:"128" readonly:"true" doc:"The robot lies down when a motor is this hot, and stays down until all are 10 °C cooler."`
	LeastCharge   float64  `param:"unitree.min_charge" unit:"%" min:"0" max:"90" readonly:"true" doc:"The robot lies down when its battery has no more than this, and stays down until it has 5 % more."`
}

// DefaultSettings stop on B, so that Unitree's own L2 + B does too. The timeout is the longest gap that a trot survives.
func DefaultSettings() *Settings {
	return &Settings{Timeout: 0.15, StopButtons: []string{"B"}, RemoteTimeout: 3, Hottest: 80, LeastCharge: 10}
}

// SimSettings are the sim node's. Their times count from its first measurement.
type SimSettings struct {
	Controller  bool    `param:"sim.unitree.controller" doc:"Start with a built-in controller that damps the joints until the motion switcher releases it."`
	Charge      float64 `param:"sim.unitree.charge" unit:"%" min:"1" max:"100" doc:"The battery's charge at the start."`
	Discharge   float64 `param:"sim.unitree.discharge" unit:"%/s" min:"-100" max:"100" doc:"How fast it falls."`
	Temperature float64 `param:"sim.unitree.temperature" unit:"°C" min:"1" max:"127" doc:"The motors' temperature at the start."`
	Heating     float64 `param:"sim.unitree.heating" unit:"°C/s" min:"-100" max:"100" doc:"How fast it rises."`
	PressTime   float64 `param:"sim.unitree.press_time" unit:"s" min:"0" doc:"When B is pressed on the remote; 0 is never."`
}

// DefaultSimSettings are a released robot that is cool and charged.
func DefaultSimSettings() *SimSettings { return &SimSettings{Charge: 90, Temperature: 35} }
