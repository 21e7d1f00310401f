package robots

import (
	"fmt"
	"slices"
)

// ListedObstacles are the parameters that list obstacles. A robot that avoids them embeds it in its own.
type ListedObstacles struct {
	Cylinders []float64 `param:"obstacles.cylinders" unit:"m" min:"-1e7" max:"1e7" doc:"Upright cylinders of any height: x, y and radius of each."`
	Walls     []float64 `param:"obstacles.walls" unit:"m" min:"-1e7" max:"1e7" doc:"Walls of any height: x and y of one end, x and y of the other, and half the thickness of each."`
}

// maxListed bounds each of the two lists.
const maxListed = 10_000

// List returns the cylinders and then the walls, or says which parameter is wrong.
func (l *ListedObstacles) List() (list []Obstacle, err error) {
	for _, kind := range []struct {
		name    string
		numbers []float64
		size    int
	}{{"obstacles.cylinders", l.Cylinders, 3}, {"obstacles.walls", l.Walls, 5}} {
		if n := len(kind.numbers); n%kind.size != 0 || n > maxListed*kind.size {
			return nil, fmt.Errorf("%s has %d numbers, and needs %d for each of at most %d obstacles", kind.name, n, kind.size, maxListed)
		}
		for entry := range slices.Chunk(kind.numbers, kind.size) {
			radius := entry[kind.size-1]
			if radius < 0 {
				return nil, fmt.Errorf("%s has a negative radius, in %v", kind.name, entry)
			}
			list = append(list, Obstacle{From: [2]float64(entry), To: [2]float64(entry[kind.size-3:]), Radius: radius})
		}
	}
	return list, nil
}
