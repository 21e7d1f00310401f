//go:build mujoco

package mujoco

/*
#cgo LDFLAGS: -lmujoco
#include <stdlib.h>
#include <mujoco/mujoco.h>

#if mjVERSION_HEADER < 320
#error "fmppi needs MuJoCo 3.2 or newer"
#endif

// MuJoCo's own handler writes a log file to the working folder. advance reports what matters.
static void ignore_warning(const char* message) {}
static void silence_warnings(void) { mju_user_warning = ignore_warning; }

// advance takes steps from a state, which it overwrites, whatever the data held before, and returns
// whether they diverged. It is one call into C, since a planner makes thousands for each solve.
static int advance(const mjModel* m, mjData* d, mjtNum* state, int steps) {
  const unsigned parts = mjSTATE_QPOS | mjSTATE_QVEL | mjSTATE_ACT;
  d->time = 0;
  d->warning[mjWARN_BADQPOS].number = d->warning[mjWARN_BADQVEL].number = d->warning[mjWARN_BADQACC].number = 0;
  mju_zero(d->qacc_warmstart, m->nv);
  mj_setState(m, d, state, parts);
  for (int i = 0; i < steps; i++) mj_step(m, d);
  mj_getState(m, d, state, parts);
  return d->warning[mjWARN_BADQPOS].number + d->warning[mjWARN_BADQVEL].number + d->warning[mjWARN_BADQACC].number > 0;
}
*/
import "C"

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"unsafe"
)

func init() { C.silence_warnings() }

func compile(xml string) (*Simulator, error) {
	return newSimulator(xml, func(text, message *C.char, size C.int) *C.mjSpec {
		return C.mj_parseXMLString(text, nil, message, size)
	})
}

func load(path string) (*Simulator, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	return newSimulator(path, func(name, message *C.char, size C.int) *C.mjSpec {
		return C.mj_parseXML(name, nil, message, size)
	})
}

func newSimulator(source string, parse func(source, message *C.char, size C.int) *C.mjSpec) (*Simulator, error) {
	if library := C.mj_version(); library != C.mjVERSION_HEADER {
		return nil, fmt.Errorf("built for MuJoCo %d, but the library found is %d: build again", C.mjVERSION_HEADER, library)
	}
	text := C.CString(source)
	defer C.free(unsafe.Pointer(text))
	var message [1024]C.char
	spec := parse(text, &message[0], C.int(len(message)))
	if spec == nil {
		return nil, fmt.Errorf("MuJoCo cannot read the model: %s", C.GoString(&message[0]))
	}
	defer C.mj_deleteSpec(spec)
	model := C.mj_compile(spec, nil)
	if model == nil {
		return nil, fmt.Errorf("MuJoCo cannot compile the model: %s", C.GoString(C.mjs_getError(spec)))
	}
	e := &engine{model: model, data: C.mj_makeData(model), longestStep: float64(model.opt.timestep)}
	runtime.AddCleanup(e, engine.free, *e)
	return &Simulator{States: e.states(), Inputs: int(model.nu), Quaternions: e.quaternions(), step: e.step}, nil
}

// engine is a compiled model and its working memory.
type engine struct {
	model       *C.mjModel
	data        *C.mjData
	longestStep float64
}

func (e engine) free() {
	C.mj_deleteData(e.data)
	C.mj_deleteModel(e.model)
}

func (e *engine) states() int { return int(e.model.nq + e.model.nv + e.model.na) }

// quaternions lists the index in the state of each quaternion's w.
func (e *engine) quaternions() (indices []int) {
	addresses := unsafe.Slice(e.model.jnt_qposadr, e.model.njnt)
	for joint, kind := range unsafe.Slice(e.model.jnt_type, e.model.njnt) {
		switch kind {
		case C.mjJNT_FREE:
			indices = append(indices, int(addresses[joint])+3)
		case C.mjJNT_BALL:
			indices = append(indices, int(addresses[joint]))
		}
	}
	return indices
}

func (e *engine) step(next, state, input []float64, dt float64) {
	const rounding = 1e-6
	steps := max(1, math.Ceil(dt/e.longestStep-rounding))
	copy(next, state)
	copy(unsafe.Slice((*float64)(e.data.ctrl), e.model.nu), input)
	e.model.opt.timestep = C.mjtNum(dt / steps)
	if C.advance(e.model, e.data, (*C.mjtNum)(unsafe.SliceData(next[:e.states()])), C.int(steps)) != 0 {
		for i := range next {
			next[i] = math.NaN()
		}
	}
	runtime.KeepAlive(e)
}
