package planning

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

func (p *Loop) describeSolver() {
	p.Stats.Backend, p.backendWarning = p.setup.solver.Backend()
	p.Stats.Threads, p.Stats.SolveTime, p.Stats.ESS = p.setup.solver.Threads(), 0, 0
}

// recordSolve notes a solve that took so many seconds of real time.
func (p *Loop) recordSolve(seconds float64) {
	stats, report := &p.Stats, p.setup.solver.Report()
	p.Ticks++
	stats.Solves++
	if report.GainShrunk {
		p.shrunk++
	}
	if report.GainReplaced {
		p.replaced++
	}
	stats.GainsShrunk, stats.GainsReplaced = float64(p.shrunk)/float64(stats.Solves), float64(p.replaced)/float64(stats.Solves)
	stats.SolveTime, stats.LongestSolve = smooth(stats.SolveTime, seconds), max(stats.LongestSolve, seconds)
	stats.ESS, stats.Samples, stats.Temperature = smooth(stats.ESS, report.ESS), report.Samples, report.Temperature
	stats.Delay = p.setup.request.Delay
	p.warn(&report)
}

// smooth moves a mean toward a sample. A mean of zero is none yet.
func smooth(mean, sample float64) float64 {
	if mean == 0 {
		return sample
	}
	return mean + 0.1*(sample-mean)
}

func (p *Loop) warn(report *fmppi.Report) {
	const fewestEffective, headroom = 3, 0.7
	stats, samples := &p.Stats, float64(report.Samples)
	if report.Diverged > 0 {
		p.Faults.Raise(faults.RolloutsDiverged, float64(report.Diverged), samples)
	}
	if report.Blocked {
		p.Faults.Raise(faults.PlanBlocked)
	}
	if stats.ESS < fewestEffective && samples > 10*fewestEffective && !report.Blocked {
		p.Faults.Hold(faults.EssCollapsed, "", stats.ESS, samples)
	}
	if stats.SolveTime > p.Period && p.interval > 1.1*p.Period {
		p.Faults.Hold(faults.SolveOverrun, "", 1e3*stats.SolveTime, 1e3*p.Period, max(1, headroom*float64(p.Config.Solver.Samples)*p.Period/stats.SolveTime))
	}
	if p.backendWarning != "" {
		p.Faults.Hold(faults.SlowBackend, p.backendWarning)
	}
}
