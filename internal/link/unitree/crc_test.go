package unitree

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/fmppi/fmppi/internal/msg"
)

// The values are those that the routines of unitree_ros2 and unitree_sdk2_python give.
func TestTheCRCOfCommandsIsUnitrees(t *testing.T) {
	driving := blankCommand()
	for i := range motorCount {
		driving.MotorCmd[i] = msg.MotorCmd{Mode: 1, Q: float32(i) / 8, Dq: -0.5, Tau: 1.5, Kp: 60, Kd: 5}
	}
	var crc checksum
	for want, command := range map[uint32]msg.LowCmd{0x4B5A4880: {}, 0x06E577CD: blankCommand(), 0x1EE59666: driving} {
		if got := crc.ofCommand(&command); got != want {
			t.Errorf("the CRC is %#08x, want %#08x", got, want)
		}
	}
}

// fill writes random numbers to a value, and the same to its image, where Go lays them out as C does.
func fill(random *rand.Rand, value reflect.Value, image []byte) {
	switch value.Kind() {
	case reflect.Struct:
		for i := range value.NumField() {
			fill(random, value.Field(i), image[value.Type().Field(i).Offset:])
		}
	case reflect.Array:
		for i := range value.Len() {
			fill(random, value.Index(i), image[i*int(value.Type().Elem().Size()):])
		}
	default:
		value.Set(reflect.ValueOf(random.Int32()).Convert(value.Type()))
		var encoded bytes.Buffer
		_ = binary.Write(&encoded, binary.LittleEndian, value.Interface()) // it is a number
		copy(image, encoded.Bytes())
	}
}

// bitByBit is the CRC by its definition, of all words but the last.
func bitByBit(image []byte) uint32 {
	crc := ^uint32(0)
	for ; len(image) > 4; image = image[4:] {
		crc ^= binary.LittleEndian.Uint32(image)
		for range 32 {
			crc = crc<<1 ^ crc>>31*0x04C11DB7
		}
	}
	return crc
}

func TestTheCRCCoversEveryFieldInItsPlace(t *testing.T) {
	random, crc := rand.New(rand.NewPCG(1, 2)), checksum{}
	var command msg.LowCmd
	var state msg.LowState
	commandImage, stateImage := make([]byte, 812), make([]byte, 1180)
	fill(random, reflect.ValueOf(&command).Elem(), commandImage)
	fill(random, reflect.ValueOf(&state).Elem(), stateImage)
	if got, want := crc.ofCommand(&command), bitByBit(commandImage); got != want {
		t.Errorf("LowCmd's is %#08x, want %#08x", got, want)
	}
	if got, want := crc.ofState(&state), bitByBit(stateImage); got != want {
		t.Errorf("LowState's is %#08x, want %#08x", got, want)
	}
}
