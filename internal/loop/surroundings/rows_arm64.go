package surroundings

func init() { lowest = lowestNEON }

//go:noescape
func lowestNEON(to, ceiling *row, from []uint16, terms []term, place int32)
