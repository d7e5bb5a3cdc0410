package adjacency

// Lists is numbered lists in one array. Count every entry, call Allot, add every entry, and only then read.
// Different threads may count, or add to, different lists.
type Lists struct {
	starts  []int // Counts go two places up, so that adding leaves each list's start in its own place.
	entries []uint32
}

// NewLists returns n lists, ready for counting.
func NewLists(n int) *Lists { return &Lists{starts: make([]int, n+2)} }

// Count announces n more entries for a list.
func (l *Lists) Count(list uint32, n int) { l.starts[list+2] += n }

// Allot makes room for the entries that were counted.
func (l *Lists) Allot() {
	for i := 1; i < len(l.starts); i++ {
		l.starts[i] += l.starts[i-1]
	}
	l.entries = make([]uint32, l.starts[len(l.starts)-1])
}

// Add appends an entry to a list.
func (l *Lists) Add(list, entry uint32) {
	at := &l.starts[list+1]
	l.entries[*at] = entry
	*at++
}

// Of returns one list.
func (l *Lists) Of(list uint32) []uint32 { return l.entries[l.starts[list]:l.starts[list+1]] }
