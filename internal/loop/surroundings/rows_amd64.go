package surroundings

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 {
		lowest = lowestAVX2
	}
}

//go:noescape
func lowestAVX2(to, ceiling *row, from []uint16, terms []term, place int32)
