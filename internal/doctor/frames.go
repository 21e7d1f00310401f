package doctor

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// unplaced matches the planner's refusal of an order in a frame that it cannot relate to the odometry's.
var unplaced = regexp.MustCompile(`is in frame "([^"]*)".*command\.same_frames`)

func (e *exam) checkFrames() {
	world := sensing.LegsFrame(parameter[string](e.feedback, "state.body_frame"))
	for _, input := range e.feedback.inputs() {
		switch s := e.stream(input.Topic); {
		case sources[input.Type] != "":
			if world = s.Frame; world == "" && len(s.Samples) > 0 {
				e.note("frame_empty", fmt.Sprintf("%s has no frame_id, so an order in any frame is taken as it is.", input.Topic), "Set header.frame_id, as to odom.")
			}
			e.checkMount(input, s.ChildFrame, "odometry.mount.")
		case input.Type == imuType:
			e.checkMount(input, s.Frame, "imu.mount.")
		}
	}
	e.checkRefusal(world)
}

// checkMount notes a sensor whose frame nothing relates to the body's. That is right if it sits at the body's origin.
func (e *exam) checkMount(input port, frame, mount string) {
	body := parameter[string](e.feedback, "state.body_frame")
	given := slices.Concat(parameter[[]float64](e.feedback, mount+"position"), parameter[[]float64](e.feedback, mount+"rpy"))
	if _, found := e.o.StaticFrames.FindMount(frame, body); found || frame == "" || slices.ContainsFunc(given, func(x float64) bool { return x != 0 }) {
		return
	}
	e.note("mount_unknown", fmt.Sprintf("%s describes the frame %q, which /tf_static does not join to %q, so the two are taken to coincide.", input.Topic, frame, body),
		fmt.Sprintf("If they do not, publish that transform, or set %sposition and %[1]srpy.", mount))
}

// checkRefusal finds an order that was refused for its frame, unless that has been mended since.
func (e *exam) checkRefusal(world string) {
	refusal := e.planner.last().text(diagnostics.RefusalKey)
	if refusal == "" {
		refusal = strings.TrimPrefix(e.planner.warning(faults.OrderRefused), faults.OrderRefused.Warning("").Text)
	}
	match := unplaced.FindStringSubmatch(refusal)
	if match == nil {
		if refusal != "" {
			e.note(faults.OrderRefused.Name(), fmt.Sprintf("The planner has refused an order: %s.", refusal), "")
		}
		return
	}
	for _, known := range append([]string{world}, parameter[[]string](e.planner, "command.same_frames")...) {
		if _, found := e.o.Frames.Lookup(match[1], known); found {
			return
		}
	}
	frame := frames.Name(match[1])
	e.find("frame_unknown", fmt.Sprintf("The planner has refused an order in the frame %q, as TF has no transform between that and the odometry's, %q.", frame, world),
		fmt.Sprintf("Send the order in %q, publish a transform between the two, or if they coincide, add %q to the planner's command.same_frames.", world, frame))
}
