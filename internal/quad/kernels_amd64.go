//go:build !purego

package quad

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func addEdgesAVX2(edges []uint32, x, y []Row)

//go:noescape
func addWeightedEdgesAVX2(edges []uint32, weights []float64, x, y []Row)

//go:noescape
func addProductAVX2(y, a []Row, m *Square)

//go:noescape
func setProductAVX2(y, a []Row, m *Square)

// addTermsAVX2 takes at least one factor.
//
//go:noescape
func addTermsAVX2(y []Row, indices []uint32, values []float64, factors [][]Row, width int)

// crossAVX2 takes an even number of rows, and overwrites sums.
//
//go:noescape
func crossAVX2(a, b []Row, sums *[2]Square)
