package quadrotor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

// studyPlan is the rows of the quadrotor study's tables.
type studyPlan struct {
	baseline, recommended                                 study.Variant
	headline, withGains, withoutGains, ablation, samplers []study.Variant
}

var plannerRates = []float64{5, 10, 25, 50}

const paperFile = "paper/quadrotor.yaml"

func newStudyPlan(setup sim.Setup) (*studyPlan, error) {
	paper, ours := study.Variant{Label: "paper's F-MPPI, 50 Hz", Setup: setup.WithFile(paperFile)}, study.Variant{Label: "recommended, 50 Hz", Setup: setup}
	paperConfigs, err := paper.Setup.Load()
	if err != nil {
		return nil, err
	}
	ourConfigs, err := setup.Load()
	if err != nil {
		return nil, err
	}
	fromPaper, fromOurs := paperConfigs.Planner, ourConfigs.Planner

	p := &studyPlan{baseline: paper.With("paper's MPPI, 66.7 Hz", "rate=66.7", "solver.gains=false"), recommended: ours}
	p.headline = []study.Variant{
		p.baseline, paper, p.baseline.With("paper's MPPI, 200 Hz", "rate=200"),
		ours, ours.With("recommended without F, 200 Hz", "rate=200", "solver.gains=false"),
	}
	for _, rate := range plannerRates {
		v := ours.With(fmt.Sprintf("recommended, %g Hz", rate), fmt.Sprint("rate=", rate))
		p.withGains = append(p.withGains, v)
		p.withoutGains = append(p.withoutGains, v.With(fmt.Sprintf("recommended without F, %g Hz", rate), "solver.gains=false"))
	}

	// Other weights need another temperature, so the paper's sampler gets one that holds its ESS.
	retuned := p.baseline.With("paper's MPPI + our weights", append(weightsOf(fromOurs, fromPaper), "solver.min_ess=0.03")...)
	slowMotors := ours.With("recommended, 80 ms motors", "robot.rotors.time_constant=0.08")
	late := ours.With("recommended, 10 Hz, 100 ms late", "rate=10", "sim.lockstep.planner_delay=0.1")
	p.ablation = []study.Variant{
		p.baseline, paper,
		retuned,
		p.baseline.With("paper's MPPI + our observer", settingsOf(fromOurs, "observer.")...),
		retuned.With("paper's MPPI + our weights and observer", settingsOf(fromOurs, "observer.")...),
		ours,
		ours.With("− our weights", weightsOf(fromPaper, fromOurs)...),
		ours.With("− antithetic pairs", "solver.antithetic=false"),
		ours.With("− whitening", "solver.whiten=false"),
		ours.With("− wide samples", "solver.wide_share=0"),
		ours.With("− held ESS", "solver.min_ess=0"),
		ours.With("− stabiliser", "model.stabiliser=0"),
		ours.With("− motor lag", "model.motor_lag=false"),
		ours.With("− delay compensation", "solver.compensate_delay=false"),
		ours.With("− trajectory playback", "solver.playback=hold"),
		ours.With("− reference limits", "limits.enabled=false"),
		slowMotors, slowMotors.With("80 ms motors − motor lag", "model.motor_lag=false"),
		late, late.With("10 Hz, 100 ms late − delay compensation", "solver.compensate_delay=false"),
	}

	shaped := paper.With("paper's problem, shaped", append(settingsOf(fromOurs, "solver.shaped"), "solver.temperature=0.01")...)
	p.samplers = []study.Variant{
		paper.With("paper's problem and sampler"), shaped,
		shaped.With("paper's problem, shaped, paired and whitened", "solver.antithetic=true", "solver.whiten=true"),
		ours.With("recommended, not whitened", "solver.whiten=false"), ours.With("recommended"),
		ours.With("recommended, reference held at the origin", "limits.enabled=false"),
	}
	return p, nil
}

// variants lists each that is flown once.
func (p *studyPlan) variants() (all []study.Variant) {
	for _, v := range slices.Concat(p.headline, p.withGains, p.withoutGains, p.ablation) {
		if !slices.ContainsFunc(all, func(other study.Variant) bool { return other.Label == v.Label }) {
			all = append(all, v)
		}
	}
	return all
}

// settingsOf returns assignments that copy the parameters whose names start with any of the prefixes.
func settingsOf(source *settings.Config, prefixes ...string) (assignments []string) {
	for _, name := range source.Values.Names() {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
			value, _ := source.Values.Get(name)
			assignments = append(assignments, name+"="+config.Format(value))
		}
	}
	return assignments
}

// weightsOf returns assignments that give target the source's cost, with the input's weight in target's unit.
func weightsOf(source, target *settings.Config) []string {
	value, _ := source.Values.Get("cost.input")
	weight, _ := value.(float64)
	ratio := target.Model.InputUnit / source.Model.InputUnit
	return append(settingsOf(source, "cost."), fmt.Sprint("cost.input=", weight*ratio*ratio))
}
