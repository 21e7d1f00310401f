//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/fmppi/fmppi/internal/msg"
)

// Installed reports whether the package that defines a message is there.
func Installed(message msg.Message) bool {
	_, err := typeSupport("c", "message", message.ROSType())
	return err == nil
}

// typeSupport loads a handle from the library that rosidl generated for the type's package.
func typeSupport(flavour, kind, rosType string) (unsafe.Pointer, error) {
	pkg, _, _ := strings.Cut(rosType, "/")
	library := C.CString(fmt.Sprintf("lib%s__rosidl_typesupport_%s.so", pkg, flavour))
	defer free(library)
	symbol := C.CString(fmt.Sprintf("rosidl_typesupport_%s__get_%s_type_support_handle__%s",
		flavour, kind, strings.ReplaceAll(rosType, "/", "__")))
	defer free(symbol)
	loaded := C.type_support_load(library, symbol)
	if err := asError(loaded.error); err != nil {
		return nil, fmt.Errorf("cannot load %s (is package %s installed and sourced?): %w", rosType, pkg, err)
	}
	return loaded.handle, nil
}

// layout pairs the fields of a Go struct with the members of a C message.
type layout []field

type field struct {
	member           *C.member_t
	goType           reflect.Type
	goOffset         uintptr
	cOffset          uintptr
	sequence         bool
	count            int     // of the elements, unless it is a sequence
	goStride, stride uintptr // the size of one element in Go and in C
	text             bool
	nested           layout
	message          bool
}

var kinds = map[C.uint8_t]reflect.Kind{
	C.rosidl_typesupport_introspection_c__ROS_TYPE_FLOAT:   reflect.Float32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_DOUBLE:  reflect.Float64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_BOOLEAN: reflect.Bool,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_OCTET:   reflect.Uint8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT8:   reflect.Uint8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT8:    reflect.Int8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT16:  reflect.Uint16,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT16:   reflect.Int16,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT32:  reflect.Uint32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT32:   reflect.Int32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT64:  reflect.Uint64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT64:   reflect.Int64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_STRING:  reflect.String,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE: reflect.Struct,
}

func membersOf(handle *C.rosidl_message_type_support_t) *C.members_t {
	return (*C.members_t)(handle.data)
}

// newLayout checks every field's name and type, so that copying needs no checks.
func newLayout(goType reflect.Type, members *C.members_t) (layout, error) {
	all := unsafe.Slice(members.members_, members.member_count_)
	var fields layout
	for goField := range goType.Fields() {
		i := slices.IndexFunc(all, func(m C.member_t) bool {
			return strings.EqualFold(strings.ReplaceAll(C.GoString(m.name_), "_", ""), goField.Name)
		})
		if i < 0 {
			return nil, fmt.Errorf("%s has no field for %s", C.GoString(members.message_name_), goField.Name)
		}
		f, err := newField(goField, &all[i])
		if err != nil {
			return nil, fmt.Errorf("%s.%s: %w", C.GoString(members.message_name_), goField.Name, err)
		}
		fields = append(fields, f)
	}
	return fields, nil
}

func newField(goField reflect.StructField, member *C.member_t) (f field, err error) {
	f = field{member: member, goType: goField.Type, goOffset: goField.Offset, cOffset: uintptr(member.offset_)}
	element, length := goField.Type, 0
	switch element.Kind() {
	case reflect.Slice:
		f.sequence, element = true, element.Elem()
	case reflect.Array:
		length, element = element.Len(), element.Elem()
	}
	f.count = max(length, 1)
	fixedLength := int(member.array_size_)
	if member.is_upper_bound_ {
		fixedLength = 0
	}
	sequence := bool(member.is_array_) && fixedLength == 0
	if element.Kind() != kinds[member.type_id_] || f.sequence != sequence || length != fixedLength || goField.Type.Kind() == reflect.Array && length == 0 {
		return f, fmt.Errorf("%s is not the field's type", goField.Type)
	}
	f.goStride, f.stride = element.Size(), element.Size()
	switch element.Kind() {
	case reflect.String:
		f.text, f.stride = true, C.sizeof_rosidl_runtime_c__String
	case reflect.Struct:
		members := membersOf(member.members_)
		f.message, f.stride = true, uintptr(members.size_of_)
		f.nested, err = newLayout(element, members)
	}
	return f, err
}
