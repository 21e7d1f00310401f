// Package surroundings turns point clouds and occupancy grids into a field of distances round the robot.
//
// The field is a lattice that is fixed to the world, of which a box round the robot is kept. Obstacles are placed in
// cells of half the lattice's spacing, and the package remembers one point for each cell until it leaves the box or is
// seen through. Each update works the distances out afresh from those cells.
//
// A Mapper does this on a goroutine that may take its time. The control loop meets it only in an Exchange.
package surroundings
