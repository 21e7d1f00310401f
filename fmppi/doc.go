// Package fmppi implements Feedback-MPPI: sampling-based model predictive control whose rollouts are
// differentiated to give a feedback gain (Belvedere, Ziegltrum, Turrisi and Modugno, IEEE RA-L 11(1), 2026).
//
// Write dynamics and costs once, as a [Problem] over package expr. [NewSolver] differentiates them and
// compiles them to SIMD code. Each [Solver.Solve] returns a [Policy], which can be applied to new
// measurements far more often than it is planned.
//
// Matrices are flat and by rows. Rollouts run in float32, and all else in float64. A solve allocates
// nothing, and the same problem, settings, requests and back end give the same results.
package fmppi
