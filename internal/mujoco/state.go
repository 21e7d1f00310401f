//go:build mujoco

package mujoco

/*
#include <mujoco/mujoco.h>

// advance takes steps from a state, which it overwrites, whatever the data held before.
// It is one call into C, since a planner makes thousands for each solve.
static void advance(const mjModel* m, mjData* d, mjtNum* state, int steps) {
  const unsigned parts = mjSTATE_QPOS | mjSTATE_QVEL | mjSTATE_ACT;
  d->time = 0;
  d->warning[mjWARN_BADQPOS].number = d->warning[mjWARN_BADQVEL].number = d->warning[mjWARN_BADQACC].number = 0;
  mju_zero(d->qacc_warmstart, m->nv);
  mj_setState(m, d, state, parts);
  for (int i = 0; i < steps; i++) mj_step(m, d);
  mj_getState(m, d, state, parts);
}
*/
import "C"

import "unsafe"

// States is the length of a whole state: qpos, qvel and act.
func (s *Sim) States() int { return int(s.model.nq + s.model.nv + s.model.na) }

// Quaternions lists the index in Positions of each quaternion's w.
func (s *Sim) Quaternions() (indices []int) {
	addresses := unsafe.Slice(s.model.jnt_qposadr, s.model.njnt)
	for joint, kind := range unsafe.Slice(s.model.jnt_type, s.model.njnt) {
		switch kind {
		case C.mjJNT_FREE:
			indices = append(indices, int(addresses[joint])+3)
		case C.mjJNT_BALL:
			indices = append(indices, int(addresses[joint]))
		}
	}
	return indices
}

// Advance moves a whole state on by some steps. The result, and Unstable, depend on it and the controls alone.
func (s *Sim) Advance(state []float64, steps int) {
	C.advance(s.model, s.data, pointer(state[:s.States()]), C.int(steps))
}
