package pendulum

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "pendulum", Robot: "pendulum", Summary: "The gain against LQR's for linear, nonlinear and saturated rollouts, as K grows",
		Run: func(c *study.Context) (*study.Report, error) {
			return report(c, []int{1024, 4096, 16384, 65536, 262144})
		},
	})
}

var entryNames = [2]string{"∂u/∂angle", "∂u/∂rate"}

func report(c *study.Context, sampleCounts []int) (*study.Report, error) {
	regulator, sweeps, err := compare(c, sampleCounts)
	if err != nil {
		return nil, err
	}
	largest, err := largestTable(sweeps)
	if err != nil {
		return nil, err
	}
	return &study.Report{
		Tables:  []study.Table{exactTable(regulator, sweeps[len(samplers)].rollouts.exact), largest, growthTable(sweeps)},
		Figures: []chart.Figure{gainFigure(regulator, sweeps), spreadFigure(sweeps)},
		Notes: []string{fmt.Sprintf("Each trial solves %d times from x₀ = (π/8, 0), with params/paper/pendulum.yaml. "+
			"An error is the larger of the two entries', against LQR for linear rollouts and the optimum's derivative for nonlinear ones. "+
			"The limit is the error of −(H + λΣ⁻¹)⁻¹ ∂²J/∂θ∂x₀, which no K removes. "+
			"The spread is the standard deviation of ∂u/∂angle from seed to seed.", iterations)},
	}, nil
}

func exactTable(regulator, nonlinear gain) study.Table {
	t := study.Table{Title: "Exact gains", Columns: []string{"gain", entryNames[0], entryNames[1], "from LQR, %"}}
	t.Add("LQR", regulator[0], regulator[1], 0.0)
	t.Add("nonlinear optimum", nonlinear[0], nonlinear[1], 100*nonlinear.distance(regulator))
	return t
}

func largestTable(sweeps []sweep) (study.Table, error) {
	t := study.Table{
		Title:   fmt.Sprintf("Mean gain at K = %d", sweeps[0].last().samples),
		Columns: []string{"rollouts", "sampler", entryNames[0], entryNames[1], "error, %", "limit, %", "spread ∝ K^", "exactly zero"},
	}
	for _, s := range sweeps {
		b, miss, limit, exponent := s.last(), math.NaN(), math.NaN(), math.NaN()
		if r := s.rollouts; r.optimum != nil {
			softened, err := r.optimum.gain(b.stiffness)
			if err != nil {
				return t, err
			}
			miss, limit = b.gain().distance(r.exact), softened.distance(r.exact)
			// Whitened samples of a quadratic cost leave only the rounding of float32, which follows no law.
			if s.batches[0].spread > 1e-5*math.Abs(r.exact[0]) {
				exponent = s.exponent()
			}
		}
		t.Add(s.rollouts.name, s.sampler.name, b.mean[0], b.mean[1], 100*miss, 100*limit, exponent, b.zero)
	}
	return t, nil
}

func growthTable(sweeps []sweep) study.Table {
	t := study.Table{Title: "As K grows", Columns: []string{"rollouts", "sampler", "K", entryNames[0], entryNames[1], "spread", "ESS"}}
	for _, s := range sweeps {
		for _, b := range s.batches {
			t.Add(s.rollouts.name, s.sampler.name, b.samples, b.mean[0], b.mean[1], b.spread, b.ess.Mean)
		}
	}
	return t
}

var samplerColors = [len(samplers)]chart.Color{chart.Orange, chart.Blue}

func (s sweep) sampleCounts() []float64 {
	return s.column(func(b batch) float64 { return float64(b.samples) })
}

func gainFigure(regulator gain, sweeps []sweep) chart.Figure {
	figure := chart.Figure{Name: "gains", Title: "Mean gain, with its 95 % confidence interval", Columns: len(sweeps) / len(samplers)}
	for entry, name := range entryNames {
		for pair := range slices.Chunk(sweeps, len(samplers)) {
			r, counts := pair[0].rollouts, pair[0].sampleCounts()
			panel := chart.Panel{Title: r.name, XLabel: "samples", YLabel: name, LogX: true}
			panel.Series = append(panel.Series, chart.Level("LQR", counts, regulator[entry]))
			if r.exact != regulator {
				exact := chart.Level("optimum", counts, r.exact[entry])
				exact.Color = chart.Black
				panel.Series = append(panel.Series, exact)
			}
			for i, s := range pair {
				curve := study.Curve(s.sampler.name, counts, s.batches, func(b batch) study.Estimate { return b.mean[entry] })
				curve.Color = samplerColors[i]
				panel.Series = append(panel.Series, curve)
			}
			figure.Panels = append(figure.Panels, panel)
		}
	}
	return figure
}

func spreadFigure(sweeps []sweep) chart.Figure {
	figure := chart.Figure{Name: "spread", Title: "Standard deviation of " + entryNames[0] + " from seed to seed", Columns: 2}
	for pair := range slices.Chunk(sweeps, len(samplers)) {
		paper := pair[0]
		if paper.rollouts.optimum == nil {
			continue
		}
		panel := chart.Panel{Title: paper.rollouts.name, XLabel: "samples", YLabel: "N m/rad", LogX: true, LogY: true}
		panel.Series = append(panel.Series, chart.Series{
			Label: "1/√K", Style: chart.Dashed, Color: chart.Grey, X: paper.sampleCounts(),
			Y: paper.column(func(b batch) float64 {
				return paper.last().spread * math.Sqrt(float64(paper.last().samples)/float64(b.samples))
			}),
		})
		for i, s := range pair {
			panel.Series = append(panel.Series, chart.Series{
				Label: s.sampler.name, Style: chart.LinePoints, Color: samplerColors[i],
				X: s.sampleCounts(), Y: s.column(func(b batch) float64 { return b.spread }),
			})
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}
