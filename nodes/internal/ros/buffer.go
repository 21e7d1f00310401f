//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"reflect"
	"strings"
	"unsafe"
)

// buffer is a C message and the means to copy a Go struct to and from it.
type buffer struct {
	goMessage unsafe.Pointer
	c         unsafe.Pointer
	members   *C.members_t
	layout    layout
}

// newBuffer pairs a new C message with the struct that a pointer points to.
func newBuffer(rosType string, pointer any) (buffer, error) {
	message := reflect.ValueOf(pointer)
	handle, err := typeSupport("introspection_c", "message", rosType)
	if err != nil {
		return buffer{}, err
	}
	members := membersOf((*C.rosidl_message_type_support_t)(handle))
	fields, err := newLayout(message.Elem().Type(), members)
	if err != nil {
		return buffer{}, err
	}
	return buffer{message.UnsafePointer(), C.message_new(members), members, fields}, nil
}

func (b *buffer) store() { b.layout.store(b.c, b.goMessage) }
func (b *buffer) load()  { b.layout.load(b.goMessage, b.c) }
func (b *buffer) free()  { C.message_free(b.members, b.c) }

// cleared returns the C message as new, for the middleware to fill. Cyclone DDS would leak the sequences of a used one.
func (b *buffer) cleared() unsafe.Pointer {
	C.message_clear(b.members, b.c)
	return b.c
}

// array is the shape of both a Go slice and a rosidl sequence.
type array struct {
	data             unsafe.Pointer
	length, capacity int
}

func (l layout) store(cMessage, goMessage unsafe.Pointer) {
	for i := range l {
		f := &l[i]
		to, from, count := unsafe.Add(cMessage, f.cOffset), unsafe.Add(goMessage, f.goOffset), f.count
		if f.sequence {
			sequence, slice := (*array)(to), (*array)(from)
			if slice.length > sequence.capacity {
				mustAllocate(C.sequence_resize(f.member, to, C.size_t(slice.length)))
			}
			sequence.length = slice.length
			to, from, count = sequence.data, slice.data, slice.length
		}
		switch {
		case f.text:
			for j := range uintptr(count) {
				storeText((*C.rosidl_runtime_c__String)(unsafe.Add(to, j*f.stride)), *(*string)(unsafe.Add(from, j*f.goStride)))
			}
		case f.message:
			for j := range uintptr(count) {
				f.nested.store(unsafe.Add(to, j*f.stride), unsafe.Add(from, j*f.goStride))
			}
		default:
			copyBytes(to, from, count*int(f.stride))
		}
	}
}

func (l layout) load(goMessage, cMessage unsafe.Pointer) {
	for i := range l {
		f := &l[i]
		to, from, count := unsafe.Add(goMessage, f.goOffset), unsafe.Add(cMessage, f.cOffset), f.count
		if f.sequence {
			slice, sequence := (*array)(to), (*array)(from)
			if sequence.length > slice.capacity {
				reflect.NewAt(f.goType, to).Elem().Grow(sequence.length - slice.length)
			}
			slice.length = sequence.length
			to, from, count = slice.data, sequence.data, sequence.length
		}
		switch {
		case f.text:
			for j := range uintptr(count) {
				loadText((*string)(unsafe.Add(to, j*f.goStride)), (*C.rosidl_runtime_c__String)(unsafe.Add(from, j*f.stride)))
			}
		case f.message:
			for j := range uintptr(count) {
				f.nested.load(unsafe.Add(to, j*f.goStride), unsafe.Add(from, j*f.stride))
			}
		default:
			copyBytes(to, from, count*int(f.stride))
		}
	}
}

// view shares the C string's memory.
func view(text *C.rosidl_runtime_c__String) string {
	return unsafe.String((*byte)(unsafe.Pointer(text.data)), text.size)
}

func storeText(to *C.rosidl_runtime_c__String, text string) {
	if view(to) != text {
		terminated := C.CString(text)
		defer free(terminated)
		mustAllocate(C.rosidl_runtime_c__String__assign(to, terminated))
	}
}

func loadText(to *string, from *C.rosidl_runtime_c__String) {
	if text := view(from); *to != text {
		*to = strings.Clone(text)
	}
}

func copyBytes(to, from unsafe.Pointer, size int) {
	copy(unsafe.Slice((*byte)(to), size), unsafe.Slice((*byte)(from), size))
}

func mustAllocate(ok C.bool) {
	if !ok {
		panic("ros: out of memory")
	}
}
