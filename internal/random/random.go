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

// Sequence is an endless list of numbers, in which none repeats.
type Sequence uint64

// Seeded returns the sequence of a seed.
func Seeded(seed uint64) Sequence { return Sequence(Mix(seed + Golden)) }

// At returns number i.
func (s Sequence) At(i uint64) uint64 { return Mix(uint64(s) + i*Golden) }

// Uniform returns number i as a fraction, at least 0 and below 1.
func (s Sequence) Uniform(i uint64) float64 { return float64(s.At(i)>>11) * 0x1p-53 }
