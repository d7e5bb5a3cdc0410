// Package random gives numbers that follow from a seed and a place alone, so that any worker makes the same ones.
package random

import "math/bits"

// Golden is the step of SplitMix64.
const Golden = 0x9e3779b97f4a7c15

// Mix is the output function of SplitMix64. No two inputs give the same output.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Sequence is an endless list of numbers, in which none repeats.
type Sequence uint64

// Seeded returns the sequence of a seed.
func Seeded(seed uint64) Sequence { return Sequence(Mix(seed + Golden)) }

// At returns number i.
func (s Sequence) At(i uint64) uint64 { return Mix(uint64(s) + i*Golden) }

// Uniform returns number i as a fraction, at least 0 and below 1.
func (s Sequence) Uniform(i uint64) float64 { return float64(s.At(i)>>11) * 0x1p-53 }

// Shuffled returns where i goes in an order of 0 … n-1 that follows from the sequence.
func (s Sequence) Shuffled(i, n int) int {
	// A Feistel network shuffles the numbers below a power of four. Those out of range go through it again.
	half := uint(bits.Len(uint(n-1))+1) / 2
	for mask, x := uint64(1)<<half-1, uint64(i); ; {
		for round := range uint64(4) {
			x = x&mask<<half | (x>>half^s.At(x&mask<<2|round))&mask
		}
		if x < uint64(n) {
			return int(x)
		}
	}
}
