//go:build ros

package ros

import (
	"reflect"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/msg"
)

// Parameters is a node's store of parameters.
type Parameters interface {
	// Describe lists them all. The type of each is taken from its value.
	Describe() []msg.ParameterDescriptor
	// Get returns a value that msg.NewParameterValue takes, or nil for an unknown name.
	Get(name string) any
	// Set applies all of the changes, or says why not and applies none.
	Set(changes []msg.Parameter) error
}

// ParameterServer answers the six parameter services, and publishes /parameter_events.
type ParameterServer struct {
	node      *Node
	clock     *Clock
	store     Parameters
	events    *Publisher[msg.ParameterEvent]
	announced map[string]any
}

// ServeParameters has the loop serve a store. See Node.Err.
func ServeParameters(l *Loop, clock *Clock, store Parameters) *ParameterServer {
	s := &ParameterServer{
		node: l.node, clock: clock, store: store, announced: map[string]any{},
		events: Advertise[msg.ParameterEvent](l.node, "/parameter_events", QoS{Depth: 100}),
	}
	Serve(l, "~/list_parameters", s.list)
	Serve(l, "~/describe_parameters", s.describe)
	Serve(l, "~/get_parameters", s.get)
	Serve(l, "~/get_parameter_types", s.types)
	Serve(l, "~/set_parameters", s.set)
	Serve(l, "~/set_parameters_atomically", s.setAtomically)
	return s
}

// Announce publishes what has changed in the store since it was last called. The services call it
// themselves. Call it in the loop's goroutine.
func (s *ParameterServer) Announce() {
	event := msg.ParameterEvent{Node: s.node.Name()}
	event.Stamp, _ = s.clock.Now()
	for _, d := range s.store.Describe() {
		value := s.store.Get(d.Name)
		parameter := msg.Parameter{Name: d.Name, Value: msg.NewParameterValue(value)}
		if before, known := s.announced[d.Name]; !known {
			event.NewParameters = append(event.NewParameters, parameter)
		} else if !reflect.DeepEqual(before, value) {
			event.ChangedParameters = append(event.ChangedParameters, parameter)
		}
		s.announced[d.Name] = value
	}
	if len(event.NewParameters)+len(event.ChangedParameters) == 0 {
		return
	}
	s.events.Message = event
	if err := s.events.Publish(); err != nil {
		s.node.Log(Warning, "cannot publish /parameter_events: %v", err)
	}
}

func (s *ParameterServer) list(request *msg.ListParameters) (response msg.ListParametersResponse) {
	result := &response.Result
	for _, d := range s.store.Describe() {
		if !listed(d.Name, request) {
			continue
		}
		result.Names = append(result.Names, d.Name)
		if dot := strings.LastIndexByte(d.Name, '.'); dot >= 0 && !slices.Contains(result.Prefixes, d.Name[:dot]) {
			result.Prefixes = append(result.Prefixes, d.Name[:dot])
		}
	}
	return response
}

// listed reports whether a name lies within the request's depth of one of its prefixes. Depth 0 is any.
func listed(name string, request *msg.ListParameters) bool {
	near := func(rest string) bool { return request.Depth == 0 || uint64(strings.Count(rest, ".")) < request.Depth }
	if len(request.Prefixes) == 0 {
		return near(name)
	}
	return slices.ContainsFunc(request.Prefixes, func(prefix string) bool {
		rest, below := strings.CutPrefix(name, prefix+".")
		return name == prefix || below && near(rest)
	})
}

func (s *ParameterServer) describe(request *msg.DescribeParameters) (response msg.DescribeParametersResponse) {
	all := s.store.Describe()
	for _, name := range request.Names {
		descriptor := msg.ParameterDescriptor{Name: name}
		if i := slices.IndexFunc(all, func(d msg.ParameterDescriptor) bool { return d.Name == name }); i >= 0 {
			descriptor = all[i]
		}
		descriptor.Type = s.value(name).Type
		response.Descriptors = append(response.Descriptors, descriptor)
	}
	return response
}

func (s *ParameterServer) value(name string) msg.ParameterValue {
	return msg.NewParameterValue(s.store.Get(name))
}

func (s *ParameterServer) get(request *msg.GetParameters) (response msg.GetParametersResponse) {
	for _, name := range request.Names {
		response.Values = append(response.Values, s.value(name))
	}
	return response
}

func (s *ParameterServer) types(request *msg.GetParameterTypes) (response msg.GetParameterTypesResponse) {
	for _, name := range request.Names {
		response.Types = append(response.Types, s.value(name).Type)
	}
	return response
}

// set gives each change its own result. It first tries those with known names together: that builds one
// solver instead of many, and lets through values that are only valid side by side.
func (s *ParameterServer) set(request *msg.SetParameters) (response msg.SetParametersResponse) {
	defer s.Announce()
	unknown := func(p msg.Parameter) bool { return s.store.Get(p.Name) == nil }
	known := slices.DeleteFunc(slices.Clone(request.Parameters), unknown)
	together := len(known) > 1 && s.store.Set(known) == nil
	for _, change := range request.Parameters {
		var err error
		if !together || unknown(change) {
			err = s.store.Set([]msg.Parameter{change})
		}
		response.Results = append(response.Results, result(err))
	}
	return response
}

func (s *ParameterServer) setAtomically(request *msg.SetParametersAtomically) msg.SetParametersAtomicallyResponse {
	defer s.Announce()
	return msg.SetParametersAtomicallyResponse{Result: result(s.store.Set(request.Parameters))}
}

func result(err error) msg.SetParametersResult {
	if err != nil {
		return msg.SetParametersResult{Reason: err.Error()}
	}
	return msg.SetParametersResult{Successful: true}
}
