package spatial

import (
	"errors"
	"fmt"
)

// Inertia returns the matrix that three diagonal entries, or all nine, describe. Its errors read on from
// the parameter's name.
func Inertia(entries []float64) (m Mat, err error) {
	switch len(entries) {
	case 3:
		m[0][0], m[1][1], m[2][2] = entries[0], entries[1], entries[2]
	case 9:
		m = Mat{Vec(entries), Vec(entries[3:]), Vec(entries[6:])}
	default:
		return m, fmt.Errorf("has %d entries, and needs 3 or 9", len(entries))
	}
	least := max(1e-6*(m[0][0]+m[1][1]+m[2][2]), 1e-12)
	symmetric := Vec{m[0][1] - m[1][0], m[0][2] - m[2][0], m[1][2] - m[2][1]}.Norm() <= least
	minor, determinant := m[0][0]*m[1][1]-m[0][1]*m[1][0], Vec(m[0]).Cross(m[1]).Dot(m[2])
	if symmetric && m[0][0] > least && minor > least*m[0][0] && determinant > least*minor {
		return m, nil
	}
	return m, errors.New("must be symmetric and positive definite")
}
