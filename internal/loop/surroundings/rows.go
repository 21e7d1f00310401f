package surroundings

// row holds squared distances along x, in quarters of a spacing. Cells' centres lie at odd quarters, so these are whole.
type row [width]uint16

// term stands for the row that starts at an index of a slice, with a number added to each value.
type term struct {
	start uint32
	add   uint32
}

// lowest sets each value of a row to the least of a limit and the terms' values there. No sum may exceed 16 bits.
// Nearly all the arithmetic of an update is here, so a CPU may have a faster one.
var lowest = lowestPortable

func lowestPortable(to *row, from []uint16, terms []term, limit uint16) {
	for i := 0; i < width; i += 4 {
		a, b, c, d := uint32(limit), uint32(limit), uint32(limit), uint32(limit)
		for _, t := range terms {
			v := (*[4]uint16)(from[int(t.start)+i:])
			a, b, c, d = min(a, uint32(v[0])+t.add), min(b, uint32(v[1])+t.add), min(c, uint32(v[2])+t.add), min(d, uint32(v[3])+t.add)
		}
		to[i], to[i+1], to[i+2], to[i+3] = uint16(a), uint16(b), uint16(c), uint16(d)
	}
}
