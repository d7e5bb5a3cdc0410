//go:build !purego

package sketch

import "golang.org/x/sys/cpu"

func vectorised(into []byte) bool { return cpu.X86.HasAVX2 && len(into)%32 == 0 }

//go:noescape
func mergeMaxAVX2(into []byte, others [][]byte)

//go:noescape
func mergeOrAVX2(into []byte, others [][]byte)
