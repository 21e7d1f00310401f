package msg

// The messages of rcl_interfaces.
type (
	Parameter struct {
		Name  string
		Value ParameterValue
	}
	ParameterValue struct {
		Type              uint8
		BoolValue         bool
		IntegerValue      int64
		DoubleValue       float64
		StringValue       string
		ByteArrayValue    []byte
		BoolArrayValue    []bool
		IntegerArrayValue []int64
		DoubleArrayValue  []float64
		StringArrayValue  []string
	}
	ParameterDescriptor struct {
		Name                               string
		Type                               uint8
		Description, AdditionalConstraints string
		ReadOnly                           bool
		FloatingPointRange                 []FloatingPointRange
		IntegerRange                       []IntegerRange
	}
	FloatingPointRange struct{ FromValue, ToValue float64 }
	IntegerRange       struct{ FromValue, ToValue int64 }
	ParameterEvent     struct {
		Stamp                            Time
		Node                             string
		NewParameters, ChangedParameters []Parameter
	}
	SetParametersResult struct {
		Successful bool
		Reason     string
	}
)

// The parameter services.
type (
	ListParameters struct {
		Prefixes []string
		Depth    uint64
	}
	ListParametersResponse struct {
		Result struct{ Names, Prefixes []string }
	}
	DescribeParameters              struct{ Names []string }
	DescribeParametersResponse      struct{ Descriptors []ParameterDescriptor }
	GetParameters                   struct{ Names []string }
	GetParametersResponse           struct{ Values []ParameterValue }
	GetParameterTypes               struct{ Names []string }
	GetParameterTypesResponse       struct{ Types []uint8 }
	SetParameters                   struct{ Parameters []Parameter }
	SetParametersResponse           struct{ Results []SetParametersResult }
	SetParametersAtomically         struct{ Parameters []Parameter }
	SetParametersAtomicallyResponse struct{ Result SetParametersResult }
)

func (ParameterEvent) ROSType() string          { return "rcl_interfaces/msg/ParameterEvent" }
func (ListParameters) ROSType() string          { return "rcl_interfaces/srv/ListParameters" }
func (DescribeParameters) ROSType() string      { return "rcl_interfaces/srv/DescribeParameters" }
func (GetParameters) ROSType() string           { return "rcl_interfaces/srv/GetParameters" }
func (GetParameterTypes) ROSType() string       { return "rcl_interfaces/srv/GetParameterTypes" }
func (SetParameters) ROSType() string           { return "rcl_interfaces/srv/SetParameters" }
func (SetParametersAtomically) ROSType() string { return "rcl_interfaces/srv/SetParametersAtomically" }

// The values of ParameterValue.Type.
const (
	typeNotSet uint8 = iota
	typeBool
	typeInteger
	typeDouble
	typeString
	typeByteArray
	typeBoolArray
	typeIntegerArray
	typeDoubleArray
	typeStringArray
)

// NewParameterValue wraps a bool, int64, float64 or string, or a slice of one. Anything else is "not set".
func NewParameterValue(value any) ParameterValue {
	switch v := value.(type) {
	case bool:
		return ParameterValue{Type: typeBool, BoolValue: v}
	case int64:
		return ParameterValue{Type: typeInteger, IntegerValue: v}
	case float64:
		return ParameterValue{Type: typeDouble, DoubleValue: v}
	case string:
		return ParameterValue{Type: typeString, StringValue: v}
	case []bool:
		return ParameterValue{Type: typeBoolArray, BoolArrayValue: v}
	case []int64:
		return ParameterValue{Type: typeIntegerArray, IntegerArrayValue: v}
	case []float64:
		return ParameterValue{Type: typeDoubleArray, DoubleArrayValue: v}
	case []string:
		return ParameterValue{Type: typeStringArray, StringArrayValue: v}
	}
	return ParameterValue{Type: typeNotSet}
}

// Any is the inverse of NewParameterValue. Bytes, which is what rclpy calls an empty list, come as integers.
func (v *ParameterValue) Any() any {
	switch v.Type {
	case typeBool:
		return v.BoolValue
	case typeInteger:
		return v.IntegerValue
	case typeDouble:
		return v.DoubleValue
	case typeString:
		return v.StringValue
	case typeByteArray:
		integers := make([]int64, len(v.ByteArrayValue))
		for i, b := range v.ByteArrayValue {
			integers[i] = int64(b)
		}
		return integers
	case typeBoolArray:
		return v.BoolArrayValue
	case typeIntegerArray:
		return v.IntegerArrayValue
	case typeDoubleArray:
		return v.DoubleArrayValue
	case typeStringArray:
		return v.StringArrayValue
	}
	return nil
}
