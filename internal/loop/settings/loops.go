package settings

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/spline"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// Planner holds the planner's own parameters.
type Planner struct {
	Rate            float64  `param:"rate" unit:"Hz" min:"1" max:"2000" doc:"Policies a second."`
	VelocityTimeout float64  `param:"command.velocity_timeout" unit:"s" min:"0.02" max:"3600" doc:"The commanded velocity falls to zero when cmd_vel has been silent this long."`
	SameFrames      []string `param:"command.same_frames" doc:"Frames that coincide with the odometry's. An order in any other needs a transform in TF."`
	FlightChecks    bool     `param:"safety.flight_checks" doc:"Keep the robot on the ground while its measurements look unfit."`
	Solver          Solver
}

// Solver becomes fmppi.Settings.
type Solver struct {
	Samples     int       `param:"solver.samples" min:"0" max:"2097152" doc:"Number of rollouts, K. With solver.shaped, 0 takes the Gauss-Newton step and gain alone."`
	Horizon     int       `param:"solver.horizon" min:"1" max:"1000" doc:"Number of steps, N."`
	Dt          float64   `param:"solver.dt" unit:"s" min:"1e-6" max:"3600" doc:"Length of the first step."`
	DtGrowth    float64   `param:"solver.dt_growth" min:"1" max:"2" doc:"Ratio of each step to the one before."`
	Temperature float64   `param:"solver.temperature" above:"0" max:"1e12" doc:"λ. Lower values favour the best samples more."`
	Sigma       []float64 `param:"solver.sigma" above:"0" max:"1e9" doc:"Standard deviation of the samples in the input's unit: one for all inputs, or one each."`
	Spline      string    `param:"solver.spline" oneof:"zero_order linear cubic halton" doc:"How the input passes from knot to knot."`
	Knots       int       `param:"solver.knots" min:"0" max:"1000" doc:"Number of knots; 0 gives one for each step."`
	Seed        int       `param:"solver.seed" min:"0" doc:"Seed of the samples."`
	Playback    string    `param:"solver.playback" oneof:"hold trajectory" doc:"Between policies, hold keeps u* constant and trajectory follows the plan."`
	Gains       bool      `param:"solver.gains" doc:"Compute the feedback gain. Without it this is plain MPPI."`
	Threads     int       `param:"solver.threads" min:"1" max:"256" doc:"Most threads that a solve uses."`

	NeglectedWeight float64 `param:"solver.neglected_weight" min:"0" max:"0.5" doc:"Share of the weight whose samples may be left out of the gain. It also limits the estimated error of a gain that is fitted to few gradients."`
	Shaped          bool    `param:"solver.shaped" doc:"Draw the samples from a Gaussian fitted to the cost's curvature."`
	WideShare       float64 `param:"solver.wide_share" min:"0" max:"0.9" doc:"Share of shaped samples that look for another way, as round an obstacle."`
	Antithetic      bool    `param:"solver.antithetic" doc:"Draw the noise in opposite pairs."`
	Whiten          bool    `param:"solver.whiten" doc:"Make the sample covariance of the noise exact."`
	MinESS          float64 `param:"solver.min_ess" min:"0" max:"0.9" doc:"Raise the temperature until the effective sample size is this share of the samples."`
	GuardGain       bool    `param:"solver.guard_gain" doc:"Replace a wrong sampled gain by the Gauss-Newton gain, and shrink a noisy one toward it."`
	CompensateDelay bool    `param:"solver.compensate_delay" doc:"Plan from the state expected when the policy arrives. The delay is measured."`
}

// Feedback holds the feedback node's own parameters.
type Feedback struct {
	Rate         float64 `param:"rate" unit:"Hz" min:"1" max:"5000" doc:"Commands a second."`
	StartEnabled bool    `param:"start_enabled" doc:"Drive the robot from the start, without a call to the enable service."`

	SafeCommand []float64 `param:"safety.command" doc:"Sent after a fallback, when there is none to go to, and on exit: one value for all inputs, or one each. For a legged robot these are joint efforts. By default, as near zero as the limits allow."`
	OnLoss      string    `param:"safety.on_measurement_loss" oneof:"descend stop" doc:"After odometry.timeout, descend brings the robot down blind, and stop sends the safe command at once."`
	CoastTime   float64   `param:"safety.coast_time" unit:"s" min:"0" max:"60" doc:"Longest time on an overdue policy before the fallback begins."`
	BlendTime   float64   `param:"safety.blend_time" unit:"s" min:"0" max:"2" doc:"Time over which a step in the command is faded in, after a change of settings or of planner, or a fallback."`

	PublishTF bool `param:"state.publish_tf" readonly:"true" doc:"Send the estimate on /tf too. Leave it off if another node gives the body's frame a parent."`

	RecorderSize      int    `param:"recorder.size" unit:"MB" min:"0" max:"256" readonly:"true" doc:"Length of a flight recording; 0 turns the recorder off."`
	RecorderDirectory string `param:"recorder.directory" doc:"Where recordings go. By default, fmppi/ in $ROS_HOME or ~/.ros."`
	RecorderKeep      int    `param:"recorder.keep" min:"1" max:"100000" doc:"Number of recordings kept there; older ones are deleted."`
}

func defaultPlanner() Planner {
	return Planner{Rate: 50, VelocityTimeout: 0.5, FlightChecks: true, Solver: Solver{
		Samples: 1024, Horizon: 20, Dt: 0.02, DtGrowth: 1, Temperature: 1, Sigma: []float64{1},
		Spline: string(spline.ZeroOrder), Playback: "hold", Gains: true, Threads: 1, NeglectedWeight: 0.01,
	}}
}

func defaultFeedback() Feedback {
	return Feedback{Rate: 500, OnLoss: "descend", CoastTime: 0.5, BlendTime: 0.2, RecorderSize: 8, RecorderKeep: 20}
}

// solverSettings returns the settings for a model's InputUnit and InputScales.
func (p *Planner) solverSettings(unit float64, scales ...float64) fmppi.Settings {
	s := &p.Solver
	settings := fmppi.Settings{
		Samples: s.Samples, Horizon: s.Horizon, Dt: s.Dt, DtGrowth: s.DtGrowth, Temperature: s.Temperature,
		Spline: spline.Kind(s.Spline), Knots: s.Knots, Seed: uint64(s.Seed), NoGains: !s.Gains, Threads: s.Threads,
		NeglectedWeight: s.NeglectedWeight, Shaped: s.Shaped, WideShare: s.WideShare, Antithetic: s.Antithetic,
		Whiten: s.Whiten, MinESS: s.MinESS, GuardGain: s.GuardGain,
	}
	for _, sigma := range s.Sigma {
		settings.Sigma = append(settings.Sigma, sigma*unit)
	}
	if len(scales) > 0 && len(s.Sigma) == 1 {
		settings.Sigma = slices.Repeat(settings.Sigma, len(scales))
	}
	for i := range min(len(scales), len(settings.Sigma)) {
		settings.Sigma[i] *= scales[i]
	}
	if s.Playback == "hold" {
		settings.Hold = wire.OverduePeriods / p.Rate
	}
	return settings
}
