package loop_test

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// FuzzPolicy patches a real policy: each ten bytes pick a field, a place in it and a value.
func FuzzPolicy(f *testing.F) {
	var originals []*fixedRobot
	for i, robot := range robots.Names() {
		originals = append(originals, newFixedRobot(f, robot))
		for field := range byte(14) {
			f.Add(byte(i), binary.LittleEndian.AppendUint64([]byte{field, 1}, math.Float64bits(extremes[(i+int(field))%len(extremes)])))
		}
	}
	f.Fuzz(func(t *testing.T, robot byte, patches []byte) {
		s := *originals[int(robot)%len(originals)]
		original := s.policy
		s.feedback, s.policy = feedback.New(s.feedback.Config), wire.Policy{}
		s.policy.CopyFrom(&original)
		for patch := range slices.Chunk(patches, 10) {
			if len(patch) == 10 {
				patchPolicy(&s.policy, patch[0], int(patch[1]), binary.LittleEndian.Uint64(patch[2:]))
			}
		}
		s.tick(false)
		s.feedback.Policy(s.now, &s.policy)
		for range 5 {
			if command := s.tick(false); command != nil {
				looptest.CheckCommand(t, s.feedback.Config.Model, command)
			}
		}
	})
}

func patchPolicy(p *wire.Policy, field byte, place int, bits uint64) {
	lists := []*[]float64{&p.Law.Times, &p.Law.Input, &p.Law.Setpoint, &p.Law.Gain, &p.Reference}
	list, value := lists[field%5], math.Float64frombits(bits)
	switch field %= 14; {
	case field < 5 && len(*list) > 0:
		(*list)[place%len(*list)] = value
	case field < 10:
		*list = append(*list, value)[:place%(len(*list)+2)]
	case field == 10:
		*[]*float64{&p.Stamp, &p.Measured, &p.Began, &p.Period, &p.Span, &p.Law.Hold}[place%6] = value
	case field == 11:
		*[]*int{&p.Law.States, &p.Law.Inputs}[place%2] = int(bits)
	case field == 12:
		p.Law.Quaternions = append(p.Law.Quaternions, int(bits))
	default:
		p.Law.Angles = append(p.Law.Angles, int(bits))
	}
}
