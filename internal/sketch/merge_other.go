//go:build !amd64 || purego

package sketch

func vectorised([]byte) bool { return false }

var mergeMaxAVX2, mergeOrAVX2 = mergeMaxPlain, mergeOrPlain
