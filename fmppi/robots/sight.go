package robots

// Sight says what a robot needs of the distance field that the planner builds from point clouds and occupancy grids.
type Sight struct {
	// Radius is that of a sphere round the body's frame that holds the robot, m. Points within it are the robot itself.
	// The field's spacing follows from it.
	Radius float64
	// Reach is how far from the robot its plans may go, and Range the distance beyond which an obstacle does not matter, m.
	Reach, Range float64
	// Step and Height are those of a robot that walks, and zero for one that flies. It walks over what rises less than Step
	// from the ground round it, and under what is more than Height above that, m. Its field is flat.
	Step, Height float64
}
