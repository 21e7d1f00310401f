//go:build ros

package ros

import (
	"math"
	"strings"
	"testing"
)

// lowState has only some fields, so its elements are laid out otherwise in Go than in C.
type lowState struct {
	Head       [2]uint8
	Bandwidth  uint16
	IMUState   struct{ Quaternion [4]float32 }
	MotorState [20]struct {
		Temperature int8
		Q           float32
		Reserve     [2]uint32
	}
	BmsState struct {
		BqNtc   [2]int8
		CellVol [15]uint16
	}
	FootForce [4]int16
	Crc       uint32
}

type (
	tooShort   struct{ Head [1]uint8 }
	notAnArray struct{ Tick [1]uint32 }
	empty      struct{ Crc [0]uint32 }
	unsigned   struct{ FootForce [4]uint16 }
)

func (lowState) ROSType() string   { return "unitree_go/msg/LowState" }
func (tooShort) ROSType() string   { return lowState{}.ROSType() }
func (notAnArray) ROSType() string { return lowState{}.ROSType() }
func (empty) ROSType() string      { return lowState{}.ROSType() }
func (unsigned) ROSType() string   { return lowState{}.ROSType() }

func needUnitree(t *testing.T) {
	if !Installed(lowState{}) {
		t.Skip("unitree_go, which has the fixed arrays and small integers, is not installed")
	}
}

func TestFixedArraysAndSmallIntegersArriveWithoutAllocation(t *testing.T) {
	needUnitree(t)
	send := echo[lowState](t, newNode(t), false)
	want := lowState{Head: [2]uint8{0xFE, 0xEF}, Bandwidth: math.MaxUint16, FootForce: [4]int16{math.MinInt16, -1, 1, math.MaxInt16}}
	want.IMUState.Quaternion = [4]float32{0.5, -0.5, 0.25, 1e-9}
	want.BmsState.BqNtc, want.BmsState.CellVol[14] = [2]int8{math.MinInt8, math.MaxInt8}, 4200
	for i := range want.MotorState {
		motor := &want.MotorState[i]
		motor.Temperature, motor.Q, motor.Reserve[1] = int8(i-10), float32(i)/8, uint32(i)
	}
	if allocations := testing.AllocsPerRun(200, func() {
		want.Crc++
		if got := send(want); *got != want {
			t.Fatalf("sent %v, got %v", want, *got)
		}
	}); allocations != 0 {
		t.Errorf("a round trip allocates %v times", allocations)
	}
}

func TestArraysMustFit(t *testing.T) {
	needUnitree(t)
	n := newNode(t)
	Advertise[tooShort](n, "a", QoS{})
	Advertise[notAnArray](n, "b", QoS{})
	Advertise[empty](n, "c", QoS{})
	Advertise[unsigned](n, "d", QoS{})
	for _, want := range []string{"Head: [1]uint8", "Tick: [1]uint32", "Crc: [0]uint32", "FootForce: [4]uint16"} {
		if err := n.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is not in: %v", want, err)
		}
	}
}
