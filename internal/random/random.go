// Package random gives numbers that follow from a seed and a place alone, so that any worker makes the same ones.
package random

// Golden is the step of SplitMix64.
const Golden = 0x9e3779b97f4a7c15

// Mix is the output function of SplitMix64. No two inputs give the same output.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// At returns number i of a seed's sequence, in which no number repeats.
func At(seed, i uint64) uint64 { return Mix(Mix(seed+Golden) + i*Golden) }
