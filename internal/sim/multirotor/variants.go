package multirotor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/sim"
)

// variant is one controller of a study.
type variant struct {
	label string
	setup sim.Setup
}

func (v variant) with(label string, assignments ...string) variant {
	return variant{label, v.setup.With(assignments...)}
}

// studyPlan is the rows of the quadrotor study's tables.
type studyPlan struct {
	baseline, recommended                                 variant
	headline, withGains, withoutGains, ablation, samplers []variant
}

var plannerRates = []float64{5, 10, 25, 50}

const paperFile = "paper/quadrotor.yaml"

func newStudyPlan(setup sim.Setup) (*studyPlan, error) {
	paper, ours := variant{"paper's F-MPPI, 50 Hz", setup.WithFile(paperFile)}, variant{"recommended, 50 Hz", setup}
	paperConfigs, err := paper.setup.Load()
	if err != nil {
		return nil, err
	}
	ourConfigs, err := setup.Load()
	if err != nil {
		return nil, err
	}
	fromPaper, fromOurs := paperConfigs.Planner, ourConfigs.Planner

	p := &studyPlan{baseline: paper.with("paper's MPPI, 66.7 Hz", "rate=66.7", "solver.gains=false"), recommended: ours}
	p.headline = []variant{
		p.baseline, paper, p.baseline.with("paper's MPPI, 200 Hz", "rate=200"),
		ours, ours.with("recommended without F, 200 Hz", "rate=200", "solver.gains=false"),
	}
	for _, rate := range plannerRates {
		v := ours.with(fmt.Sprintf("recommended, %g Hz", rate), fmt.Sprint("rate=", rate))
		p.withGains = append(p.withGains, v)
		p.withoutGains = append(p.withoutGains, v.with(fmt.Sprintf("recommended without F, %g Hz", rate), "solver.gains=false"))
	}

	// Other weights need another temperature, so the paper's sampler gets one that holds its ESS.
	retuned := p.baseline.with("paper's MPPI + our weights", append(weightsOf(fromOurs, fromPaper), "solver.min_ess=0.03")...)
	sampler := settingsOf(fromPaper, "solver.samples", "solver.shaped", "solver.wide_share", "solver.antithetic", "solver.whiten", "solver.guard_gain")
	slowMotors := ours.with("recommended, 80 ms motors", "robot.rotors.time_constant=0.08")
	late := ours.with("recommended, 10 Hz, 100 ms late", "rate=10", "sim.lockstep.planner_delay=0.1")
	p.ablation = []variant{
		p.baseline, paper,
		retuned,
		p.baseline.with("paper's MPPI + our observer", settingsOf(fromOurs, "observer.")...),
		retuned.with("paper's MPPI + our weights and observer", settingsOf(fromOurs, "observer.")...),
		ours,
		p.withoutGains[len(plannerRates)-1],
		ours.with("− our weights", weightsOf(fromPaper, fromOurs)...),
		ours.with("− observer", "observer.enabled=false"),
		ours.with("− shaped proposal", append(sampler, "solver.sigma=0.05", "solver.temperature=1", "solver.min_ess=0.03")...),
		ours.with("− antithetic pairs", "solver.antithetic=false"),
		ours.with("− whitening", "solver.whiten=false"),
		ours.with("− wide samples", "solver.wide_share=0"),
		ours.with("− held ESS", "solver.min_ess=0"),
		ours.with("− gain guard", "solver.guard_gain=false"),
		ours.with("− stabiliser", "model.stabiliser=0"),
		ours.with("− motor lag", "model.motor_lag=false"),
		ours.with("− delay compensation", "solver.compensate_delay=false"),
		ours.with("− trajectory playback", "solver.playback=hold"),
		ours.with("− reference limits", "limits.enabled=false"),
		slowMotors, slowMotors.with("80 ms motors − motor lag", "model.motor_lag=false"),
		late, late.with("10 Hz, 100 ms late − delay compensation", "solver.compensate_delay=false"),
	}

	shaped := paper.with("paper's problem, shaped", append(settingsOf(fromOurs, "solver.shaped"), "solver.temperature=0.01")...)
	p.samplers = []variant{
		paper.with("paper's problem and sampler"), shaped,
		shaped.with("paper's problem, shaped, paired and whitened", "solver.antithetic=true", "solver.whiten=true"),
		ours.with("recommended, not whitened", "solver.whiten=false"), ours.with("recommended"),
		ours.with("recommended, reference held at the origin", "limits.enabled=false"),
	}
	return p, nil
}

// variants lists each that is flown once.
func (p *studyPlan) variants() (all []variant) {
	for _, v := range slices.Concat(p.headline, p.withGains, p.withoutGains, p.ablation) {
		if !slices.ContainsFunc(all, func(other variant) bool { return other.label == v.label }) {
			all = append(all, v)
		}
	}
	return all
}

// settingsOf returns assignments that copy the parameters whose names start with any of the prefixes.
func settingsOf(source *control.Config, prefixes ...string) (assignments []string) {
	for _, name := range source.Values.Names() {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
			value, _ := source.Values.Get(name)
			assignments = append(assignments, name+"="+config.Format(value))
		}
	}
	return assignments
}

// weightsOf returns assignments that give target the source's cost, with the input's weight in target's unit.
func weightsOf(source, target *control.Config) []string {
	value, _ := source.Values.Get("cost.input")
	weight, _ := value.(float64)
	ratio := target.Model.InputUnit / source.Model.InputUnit
	return append(settingsOf(source, "cost."), fmt.Sprint("cost.input=", weight*ratio*ratio))
}
