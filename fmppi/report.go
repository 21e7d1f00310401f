package fmppi

// Report says how a solve went.
type Report struct {
	// ESS is the effective sample size 1/Σw², out of Samples weighted ones.
	ESS     float64
	Samples int
	// Temperature is the λ in force, which Settings.MinESS may have raised.
	Temperature float64
	// Cost is that of the plan.
	Cost float64
	// Diverged counts the samples that got no weight because their cost or gradient was not finite.
	Diverged int
	// Blocked says that the plan has an obstacle cost well above all its other costs: no sample found a free way.
	Blocked bool
	// GainShrunk says that F was drawn toward the Gauss-Newton gain as the temperature rose or, with
	// Settings.GuardGain, to take off noise. GainReplaced says that the guard put that gain in its place.
	GainShrunk, GainReplaced bool
}
