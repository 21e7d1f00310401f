package surroundings

// row holds squared distances along x, in quarters of a spacing. Cells' centres lie at odd quarters, so these are whole.
type row [width]uint16

// term stands for the row that starts at an index of a slice, and lies at a place across x, in quarters.
type term struct{ start, place int32 }

// lowest works out the row at a place. Each value is the least of the ceiling's, and of each term's plus the square of
// that term's distance. No sum may exceed 16 bits. Most of an update's arithmetic is here, so a CPU may have a faster one.
var lowest = lowestPortable

func lowestPortable(to, ceiling *row, from []uint16, terms []term, place int32) {
	*to = *ceiling
	for _, t := range terms {
		square := uint16((t.place - place) * (t.place - place))
		for i, value := range (*row)(from[t.start:]) {
			to[i] = min(to[i], value+square)
		}
	}
}
