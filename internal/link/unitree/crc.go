package unitree

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/bits"

	"github.com/fmppi/fmppi/internal/msg"
)

// checksum works out Unitree's CRC. That covers a message as a C struct: little-endian, naturally aligned, with
// zeros for padding, and without the CRC itself. The buffer is reused.
type checksum struct{ bytes []byte }

func (c *checksum) ofCommand(m *msg.LowCmd) uint32 {
	c.begin(m.Head, m.LevelFlag, m.FrameReserve, m.SN, m.Version, m.Bandwidth)
	for i := range m.MotorCmd {
		motor := &m.MotorCmd[i]
		c.align(4)
		put8(c, motor.Mode)
		c.putFloats(motor.Q, motor.Dq, motor.Tau, motor.Kp, motor.Kd)
		c.put32(motor.Reserve[:]...)
	}
	put8(c, m.BmsCmd.Off)
	put8(c, m.BmsCmd.Reserve[:]...)
	put8(c, m.WirelessRemote[:]...)
	put8(c, m.LED[:]...)
	put8(c, m.Fan[0], m.Fan[1], m.GPIO)
	c.put32(m.Reserve)
	return c.sum()
}

func (c *checksum) ofState(m *msg.LowState) uint32 {
	c.begin(m.Head, m.LevelFlag, m.FrameReserve, m.SN, m.Version, m.Bandwidth)
	imu := &m.IMUState
	c.putFloats(imu.Quaternion[:]...)
	c.putFloats(imu.Gyroscope[:]...)
	c.putFloats(imu.Accelerometer[:]...)
	c.putFloats(imu.RPY[:]...)
	put8(c, imu.Temperature)
	for i := range m.MotorState {
		motor := &m.MotorState[i]
		c.align(4)
		put8(c, motor.Mode)
		c.putFloats(motor.Q, motor.Dq, motor.Ddq, motor.TauEst, motor.QRaw, motor.DqRaw, motor.DdqRaw)
		put8(c, motor.Temperature)
		c.put32(motor.Lost, motor.Reserve[0], motor.Reserve[1])
	}
	battery := &m.BmsState
	put8(c, battery.VersionHigh, battery.VersionLow, battery.Status, battery.SOC)
	c.put32(uint32(battery.Current))
	put16(c, battery.Cycle)
	put8(c, battery.BqNtc[0], battery.BqNtc[1], battery.McuNtc[0], battery.McuNtc[1])
	put16(c, battery.CellVol[:]...)
	put16(c, m.FootForce[:]...)
	put16(c, m.FootForceEst[:]...)
	c.put32(m.Tick)
	put8(c, m.WirelessRemote[:]...)
	put8(c, m.BitFlag)
	c.putFloats(m.AdcReel)
	put8(c, m.TemperatureNtc1, m.TemperatureNtc2)
	c.putFloats(m.PowerV, m.PowerA)
	put16(c, m.FanFrequency[:]...)
	c.put32(m.Reserve)
	return c.sum()
}

// begin takes the fields that both messages start with.
func (c *checksum) begin(head [2]uint8, level, reserve uint8, serial, version [2]uint32, bandwidth uint16) {
	c.bytes = append(c.bytes[:0], head[0], head[1], level, reserve)
	c.put32(serial[0], serial[1], version[0], version[1])
	put16(c, bandwidth)
}

// sum feeds each word from its top bit down, and has no final inversion. The IEEE CRC has the same polynomial, and
// does both the other way.
func (c *checksum) sum() uint32 {
	for rest := c.bytes; len(rest) > 0; rest = rest[4:] {
		binary.LittleEndian.PutUint32(rest, bits.Reverse32(binary.LittleEndian.Uint32(rest)))
	}
	return bits.Reverse32(^crc32.ChecksumIEEE(c.bytes))
}

func (c *checksum) align(size int) {
	for len(c.bytes)%size != 0 {
		c.bytes = append(c.bytes, 0)
	}
}

func put8[T int8 | uint8](c *checksum, values ...T) {
	for _, v := range values {
		c.bytes = append(c.bytes, uint8(v))
	}
}

func put16[T int16 | uint16](c *checksum, values ...T) {
	c.align(2)
	for _, v := range values {
		c.bytes = binary.LittleEndian.AppendUint16(c.bytes, uint16(v))
	}
}

func (c *checksum) put32(values ...uint32) {
	c.align(4)
	for _, v := range values {
		c.bytes = binary.LittleEndian.AppendUint32(c.bytes, v)
	}
}

func (c *checksum) putFloats(values ...float32) {
	for _, v := range values {
		c.put32(math.Float32bits(v))
	}
}
