package coders

import (
	"reflect"
	"unsafe"
)

// rawBytes returns the memory of values, whose type must be Plain. On the
// little-endian machines that Pegasus runs on, this is what encoding/binary
// would write, apart from padding.
func rawBytes[V any](values []V) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*SizeOf[V]())
}

// SizeOf returns the bytes that one V takes.
func SizeOf[V any]() int {
	var value V
	return int(unsafe.Sizeof(value))
}

// Plain reports whether t is made of numbers and booleans alone, so that a
// copy of its memory is a copy of its value.
func Plain(t reflect.Type) bool {
	switch kind := t.Kind(); kind {
	case reflect.Array:
		return Plain(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !Plain(field.Type) {
				return false
			}
		}
		return true
	default:
		return kind >= reflect.Bool && kind <= reflect.Complex128 && kind != reflect.Uintptr
	}
}
