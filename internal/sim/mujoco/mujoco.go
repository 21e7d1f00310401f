//go:build mujoco

package mujoco

/*
#cgo LDFLAGS: -lmujoco
#include <stdlib.h>
#include <mujoco/mujoco.h>

#if mjVERSION_HEADER < 320
#error "fmppi needs MuJoCo 3.2 or newer"
#endif

// MuJoCo's own handler writes a log file to the working folder. Sim.Unstable reports what matters.
static void ignore_warning(const char* message) {}
static void silence_warnings(void) { mju_user_warning = ignore_warning; }

// The type of the flag differs between MuJoCo's releases, and C converts it where Go would not.
static void transition(const mjModel* m, mjData* d, mjtNum eps, _Bool centered, mjtNum* by_state, mjtNum* by_control) {
  mjd_transitionFD(m, d, eps, centered, by_state, by_control, NULL, NULL);
}
*/
import "C"

import (
	"fmt"
	"unsafe"
)

func init() { C.silence_warnings() }

// Sim is a model and its state. It serves one goroutine at a time. Its slices are MuJoCo's own memory:
// write to them to set the state, and do not keep them after Close.
type Sim struct {
	Positions, Velocities, Controls []float64 // qpos, qvel, ctrl
	// Forces are applied in joint space (qfrc_applied) until they are changed.
	Forces []float64
	// Heights are the samples of all height fields, from 0 to 1, in rows of constant y.
	Heights []float32

	model *C.mjModel
	data  *C.mjData
}

// New compiles a model from MJCF text.
func New(xml string) (*Sim, error) {
	if library := C.mj_version(); library != C.mjVERSION_HEADER {
		return nil, fmt.Errorf("built for MuJoCo %d, but the library found is %d: build again", C.mjVERSION_HEADER, library)
	}
	text := C.CString(xml)
	defer C.free(unsafe.Pointer(text))
	var message [1024]C.char
	spec := C.mj_parseXMLString(text, nil, &message[0], C.int(len(message)))
	if spec == nil {
		return nil, fmt.Errorf("MuJoCo cannot read the model: %s", C.GoString(&message[0]))
	}
	defer C.mj_deleteSpec(spec)
	model := C.mj_compile(spec, nil)
	if model == nil {
		return nil, fmt.Errorf("MuJoCo cannot compile the model: %s", C.GoString(C.mjs_getError(spec)))
	}
	data := C.mj_makeData(model)
	return &Sim{
		Positions:  numbers(data.qpos, int(model.nq)),
		Velocities: numbers(data.qvel, int(model.nv)),
		Controls:   numbers(data.ctrl, int(model.nu)),
		Forces:     numbers(data.qfrc_applied, int(model.nv)),
		Heights:    unsafe.Slice((*float32)(model.hfield_data), model.nhfielddata),
		model:      model,
		data:       data,
	}, nil
}

func numbers(first *C.mjtNum, n int) []float64 { return unsafe.Slice((*float64)(first), n) }

func pointer(values []float64) *C.mjtNum { return (*C.mjtNum)(unsafe.SliceData(values)) }

// Close frees the model and the state. It may be called again.
func (s *Sim) Close() {
	C.mj_deleteData(s.data)
	C.mj_deleteModel(s.model)
	*s = Sim{}
}

// Timestep is the length of a Step, s.
func (s *Sim) Timestep() float64 { return float64(s.model.opt.timestep) }

// SetTimestep changes the length of a Step.
func (s *Sim) SetTimestep(dt float64) { s.model.opt.timestep = C.mjtNum(dt) }

// Step advances the state. Bodies and contacts are then still those of the step's start.
func (s *Sim) Step() { C.mj_step(s.model, s.data) }

// Forward brings bodies and contacts up to date with the state.
func (s *Sim) Forward() { C.mj_forward(s.model, s.data) }

// Reset returns to the model's initial state.
func (s *Sim) Reset() { C.mj_resetData(s.model, s.data) }

// Unstable reports whether the state has diverged, upon which MuJoCo resets it.
func (s *Sim) Unstable() bool {
	warnings := &s.data.warning
	return warnings[C.mjWARN_BADQPOS].number+warnings[C.mjWARN_BADQVEL].number+warnings[C.mjWARN_BADQACC].number > 0
}

// Transition writes the derivatives of a Step, by rows, from finite differences of size eps.
// With n velocities and m controls, byState is 2n × 2n, positions first, and byControl is 2n × m.
func (s *Sim) Transition(byState, byControl []float64, eps float64, centered bool) {
	n := 2*len(s.Velocities) + int(s.model.na)
	C.transition(s.model, s.data, C.mjtNum(eps), C._Bool(centered), pointer(byState[:n*n]), pointer(byControl[:n*len(s.Controls)]))
}

// MassMatrix returns the joint-space inertia as of the last Forward, by rows.
func (s *Sim) MassMatrix() []float64 {
	n := len(s.Velocities)
	matrix, unit := make([]float64, n*n), make([]float64, n)
	for i := range unit { // not mj_fullM, whose arguments differ between MuJoCo's releases
		unit[i] = 1
		C.mj_mulM(s.model, s.data, pointer(matrix[i*n:]), pointer(unit))
		unit[i] = 0
	}
	return matrix
}

// Bias is the joint-space force of gravity and of the velocities, as of the last Forward.
func (s *Sim) Bias() []float64 { return numbers(s.data.qfrc_bias, len(s.Velocities)) }

// Body is a body of a Sim.
type Body struct {
	sim *Sim
	id  int
}

// Body returns the body of that name. It panics if the model has none.
func (s *Sim) Body(name string) Body {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	id := C.mj_name2id(s.model, C.mjOBJ_BODY, text)
	if id < 0 {
		panic(fmt.Sprintf("mujoco: the model has no body %q", name))
	}
	return Body{s, int(id)}
}

func (b Body) row(table *C.mjtNum, width int) []float64 {
	return numbers(table, int(b.sim.model.nbody)*width)[b.id*width:][:width]
}

// Position is the origin of the body's frame in the world.
func (b Body) Position() [3]float64 { return [3]float64(b.row(b.sim.data.xpos, 3)) }

// Push applies a force at the body's centre of mass and a torque, in the world frame, until the next Push.
func (b Body) Push(force, torque [3]float64) {
	wrench := b.row(b.sim.data.xfrc_applied, 6)
	copy(wrench, force[:])
	copy(wrench[3:], torque[:])
}

// Jacobian returns the derivative of Position's rate by the velocities, in three rows.
func (b Body) Jacobian() []float64 {
	jacobian := make([]float64, 3*len(b.sim.Velocities))
	C.mj_jacBody(b.sim.model, b.sim.data, pointer(jacobian), nil, C.int(b.id))
	return jacobian
}

// Contact returns the sum of the contact forces on the body, in the world frame, and whether it touches anything.
func (b Body) Contact() (force [3]float64, touches bool) {
	model, data := b.sim.model, b.sim.data
	owners := unsafe.Slice(model.geom_bodyid, model.ngeom)
	contacts := unsafe.Slice(data.contact, data.ncon)
	for i := range contacts {
		contact, sign := &contacts[i], 1.0
		if int(owners[contact.geom[0]]) == b.id {
			sign = -1
		} else if int(owners[contact.geom[1]]) != b.id {
			continue
		}
		var local [6]C.mjtNum
		C.mj_contactForce(model, data, C.int(i), &local[0])
		for j, direction := range contact.frame {
			force[j%3] += sign * float64(direction*local[j/3])
		}
		touches = true
	}
	return force, touches
}
