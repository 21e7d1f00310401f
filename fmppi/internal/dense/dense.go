// Package dense factors and solves the small matrices of a solve, which are stored by rows.
//
// Gonum's routines for these take one vector at a time, and at some dozens of rows spend most of their time on
// loads, stores and calls. These take four, and keep their sums in registers.
package dense

import "math"

// Cholesky replaces the lower triangle of a symmetric n × n matrix by L, with the matrix equal to L Lᵀ.
// It reports whether the matrix is positive definite.
func Cholesky(a []float64, n int) bool {
	for first := 0; first < n; first += band {
		last := min(first+band, n)
		solveBand(a[first*n:last*n], a, n, 0, first)
		for i := first; i < last; i++ {
			row := a[i*n:][:i+1]
			for j := first; j < i; j++ {
				row[j] = (row[j] - dot(row[:j], a[j*n:])) / a[j*n+j]
			}
			pivot := row[i] - dot(row[:i], row)
			if !(pivot > 0) {
				return false
			}
			row[i] = math.Sqrt(pivot)
		}
	}
	return true
}

// SolveRows replaces each row x of a matrix by L⁻¹ x, for a lower triangular n × n matrix L.
// Zeros with which the rows begin cost nothing.
func SolveRows(rows, lower []float64, n int) {
	for len(rows) > 0 {
		some, from := rows[:min(band*n, len(rows))], n
		for start := 0; start < len(some); start += n {
			zeros := 0
			for zeros < from && some[start+zeros] == 0 {
				zeros++
			}
			from = zeros
		}
		solveBand(some, lower, n, from, n)
		rows = rows[len(some):]
	}
}

// Product sets product to a bᵀ, for matrices of n columns.
func Product(product, a, b []float64, n int) {
	rows, columns := len(a)/n, len(b)/n
	for first := 0; first < rows; first += band {
		last := min(first+band, rows)
		p, q, r, s := rowsOf(product[first*columns:last*columns], columns, 0, columns)
		w, x, y, z := rowsOf(a[first*n:last*n], n, 0, n)
		for j := range p {
			p[j], q[j], r[j], s[j] = dots(b[j*n:][:n], w, x, y, z)
		}
	}
}

// LowerProduct sets the lower triangle of product to that of a Lᵀ, which needs only the lower triangle of a.
// All three are n × n, and the upper triangle of product is overwritten.
func LowerProduct(product, a, lower []float64, n int) {
	for first := 0; first < n; first += band {
		last := min(first+band, n)
		p, q, r, s := rowsOf(product[first*n:last*n], n, 0, last)
		w, x, y, z := rowsOf(a[first*n:last*n], n, 0, last)
		for j := range p {
			p[j], q[j], r[j], s[j] = dots(lower[j*n:][:j+1], w, x, y, z)
		}
	}
}

// band is the number of rows that are worked on together.
const band = 4

// rowsOf returns the rows of a band. A short band repeats its last.
func rowsOf(rows []float64, n, from, to int) (a, b, c, d []float64) {
	row := func(i int) []float64 { return rows[min(i*n, len(rows)-n):][from:to] }
	return row(0), row(1), row(2), row(3)
}

// solveBand substitutes forward through the columns from one up to another.
func solveBand(rows, lower []float64, n, from, to int) {
	a, b, c, d := rowsOf(rows, n, from, to)
	for j := range a {
		known := lower[(from+j)*n+from:][:j+1]
		p, q, r, s := dots(known[:j], a, b, c, d)
		inverse := 1 / known[j]
		a[j], b[j], c[j], d[j] = (a[j]-p)*inverse, (b[j]-q)*inverse, (c[j]-r)*inverse, (d[j]-s)*inverse
	}
}

// dots returns the products of x with the starts of four rows.
func dots(x, a, b, c, d []float64) (p, q, r, s float64) {
	a, b, c, d = a[:len(x)], b[:len(x)], c[:len(x)], d[:len(x)]
	for k, value := range x {
		p += value * a[k]
		q += value * b[k]
		r += value * c[k]
		s += value * d[k]
	}
	return p, q, r, s
}

func dot(x, a []float64) (sum float64) {
	for k, value := range a[:len(x)] {
		sum += value * x[k]
	}
	return sum
}
