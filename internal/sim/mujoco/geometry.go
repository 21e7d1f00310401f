//go:build mujoco

package mujoco

/*
#include <mujoco/mujoco.h>

static mjtNum ray(const mjModel* m, const mjData* d, mjtNum x, mjtNum y, mjtNum z, mjtNum dx, mjtNum dy, mjtNum dz) {
  const mjtNum from[3] = {x, y, z}, direction[3] = {dx, dy, dz};
  int geom;
#if mjVERSION_HEADER >= 3005000
  return mj_ray(m, d, from, direction, NULL, 1, -1, &geom, NULL);
#else
  return mj_ray(m, d, from, direction, NULL, 1, -1, &geom);
#endif
}

static mjtNum gap(const mjModel* m, mjData* d, int root, int other_root, mjtNum least) {
  for (int i = 0; i < m->ngeom; i++) {
    if (m->body_rootid[m->geom_bodyid[i]] != root) continue;
    for (int j = 0; j < m->ngeom; j++) {
      if (m->body_rootid[m->geom_bodyid[j]] != other_root) continue;
      if (mju_dist3(d->geom_xpos + 3*i, d->geom_xpos + 3*j) - m->geom_rbound[i] - m->geom_rbound[j] > least) continue;
      mjtNum distance = mj_geomDistance(m, d, i, j, mju_max(least, 0), NULL);
      // MuJoCo answers exactly 0 when its search fails, as it does now and then for boxes with parallel faces.
      if (distance != 0) least = mju_min(least, distance);
    }
  }
  return least;
}
*/
import "C"

import "math"

// Ray returns how many times its direction a ray goes to the first shape, or +Inf.
func (s *Sim) Ray(from, direction [3]float64) float64 {
	hit := C.ray(s.model, s.data, C.mjtNum(from[0]), C.mjtNum(from[1]), C.mjtNum(from[2]), C.mjtNum(direction[0]), C.mjtNum(direction[1]), C.mjtNum(direction[2]))
	if hit < 0 {
		return math.Inf(1)
	}
	return float64(hit)
}

// Gap returns the distance, up to a limit, between the shapes of two children of the world, with all that they carry.
func (b Body) Gap(other Body, limit float64) float64 {
	return float64(C.gap(b.sim.model, b.sim.data, C.int(b.id), C.int(other.id), C.mjtNum(limit)))
}
