package doctor

import (
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

func (e *exam) listeners(output port) graph.Graph {
	return e.peers.On(output.Topic).Subscriptions().Where(func(s graph.Endpoint) bool { return !isTool(s.Node) })
}

// checkListeners finds the subscriptions that the commands cannot reach. If none is at fault and yet the robot is not
// reached, it returns the outputs that want one. Those of one type belong together, as each may drive one joint.
func (e *exam) checkListeners() (unheard []port) {
	if e.feedback == nil {
		return nil
	}
	outputs, before := e.feedback.outputs(), e.found
	heard := map[string]bool{}
	for _, output := range outputs {
		listeners := e.listeners(output)
		if len(listeners) == 0 {
			unheard = append(unheard, output)
		}
		for _, s := range listeners {
			if heard[output.Type] = true; !connects(output.Endpoint, s) {
				e.findSubscription(output, s)
			}
		}
	}
	for rosType := range heard {
		if !slices.ContainsFunc(unheard, func(p port) bool { return p.Type == rosType }) {
			return nil
		}
	}
	if e.found > before {
		return nil
	}
	return slices.DeleteFunc(unheard, func(p port) bool { return len(heard) > 0 && !heard[p.Type] })
}

func (e *exam) findUnheard(unheard []port) {
	problem := fmt.Sprintf("No command reaches the robot: nothing subscribes to %s.", list(topicsOf(unheard)))
	fix := fmt.Sprintf("Have the motor driver or the simulator's bridge subscribe to %s, of type %s, or remap %s to its topic.", unheard[0].Topic, unheard[0].Type, unheard[0].name)
	for _, output := range slices.Backward(unheard) {
		if tools := e.peers.On(output.Topic).Subscriptions(); len(tools) > 0 {
			problem += fmt.Sprintf(" %s only shows or records %s.", who(tools.Nodes()...), output.Topic)
		}
		if remapping := e.suggest(output); remapping != "" {
			fix = remapping + " Do so only if it takes the same values: for another kind, such as body rates, set command.output."
		}
	}
	e.find("command_unheard", problem, fix)
}

// checkRivals finds others that publish on the topics of the commands.
func (e *exam) checkRivals() {
	if e.feedback == nil {
		return
	}
	var rivals graph.Graph
	for _, output := range e.feedback.outputs() {
		others := e.o.Graph.On(output.Topic).Publishers().Where(func(p graph.Endpoint) bool { return p.Node != e.feedback.name })
		// A link that listens to its own commands can tell an idle publisher from one that sends, and stops for that.
		watched := len(e.feedback.endpoints.On(output.Topic).Subscriptions()) > 0
		if stop := e.feedback.warning(faults.RobotStopped); watched && len(others) > 0 && stop == "" {
			e.note("command_rival", fmt.Sprintf("%s can also publish on %s. The feedback node stops if it does.", who(others.Nodes()...), output.Topic), "")
		} else if !watched {
			rivals = append(rivals, others...)
		}
	}
	if len(rivals) > 0 {
		e.find("command_rival", fmt.Sprintf("%s also publishes commands on %s, so the robot gets a mix of both.", who(rivals.Nodes()...), list(rivals.Topics())),
			"Stop it, or move it to another topic.")
	}
}
