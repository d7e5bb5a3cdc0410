package gimv

import (
	"math"

	"github.com/pegasus/pegasus/internal/coders"
)

// Sums are the global scalars of a step. Each block has its share, and every
// stripe receives all the shares with its partials, so no side input is needed.
type Sums struct {
	Residual float64 // how far the last step was from changing nothing
	Carried  float64 // for the kernel's own use, such as the mass on sinks
}

// Total adds shares in the order given, which must be fixed for the result to be.
func Total(shares []Sums) Sums {
	var total Sums
	for _, share := range shares {
		total.Residual += share.Residual
		total.Carried += share.Carried
	}
	return total
}

// Block is one stripe's part of a vector. Once emitted it is never changed, so
// a later block may share its segments.
type Block[V comparable] struct {
	Stripe   int
	Step     int    // the steps that made it
	Done     bool   // the vector has converged, and further steps pass it on unchanged
	Segments [][]V  // the values, per tile row
	Idle     []bool // per tile row: its nodes have nothing to tell, so its tiles are skipped; nil if all have
	Sums     Sums
	Mail     []Partial[V] // for a kernel that prepares in one step what it sends in the next
}

// Active returns the segments, with nil for the idle ones.
func (b *Block[V]) Active() [][]V {
	active := make([][]V, len(b.Segments))
	for i, segment := range b.Segments {
		if b.Idle == nil || !b.Idle[i] {
			active[i] = segment
		}
	}
	return active
}

// Bytes returns the memory that the block's values take.
func (b *Block[V]) Bytes() int64 { return segmentBytes(b.Segments) }

func segmentBytes[V any](segments [][]V) (size int64) {
	for _, segment := range segments {
		size += int64(len(segment) * coders.SizeOf[V]())
	}
	return size
}

// Partial is what one stripe tells another in a step.
type Partial[V comparable] struct {
	From, To int
	Blank    V         // the value that says nothing; it is left out in transit
	Segments [][]V     // per tile row of stripe To; nil for one that is all blank
	Lists    []List[V] // values for single nodes, of kinds that the kernel defines
}

// List is values for some nodes of a stripe.
type List[V any] struct {
	Offsets []uint32 // from the stripe's first node
	Values  []V      // one per offset, or none
}

// Add appends a value for one node.
func (l *List[V]) Add(offset int, value V) {
	l.Offsets, l.Values = append(l.Offsets, uint32(offset)), append(l.Values, value)
}

// message is an element of a step's shuffle. Each stripe sends one to each, and its block to itself.
type message[V comparable] struct {
	partial Partial[V]
	sums    Sums
	block   *Block[V]
}

// combined is what passes from Combine to Assign.
type combined[V comparable] struct {
	old, sum *Block[V] // sum is nil if the vector has converged
	totals   Sums
}

func appendSegments[V comparable](buf []byte, segments [][]V, blank V) []byte {
	buf = coders.AppendValues(coders.AppendInt(buf, len(segments)), []V{blank})
	for _, segment := range segments {
		buf = coders.AppendSegment(buf, segment, blank)
	}
	return buf
}

func readSegments[V comparable](r *coders.Reader) (segments [][]V, blank V) {
	n, blank := r.Count(), readOne[V](r)
	for range n {
		segments = append(segments, coders.ReadSegment(r, blank))
	}
	return segments, blank
}

func readOne[V any](r *coders.Reader) (value V) {
	if values := coders.ReadValues[V](r); len(values) == 1 {
		return values[0]
	}
	r.Fail()
	return value
}

func (p *Partial[V]) appendTo(buf []byte) []byte {
	buf = coders.AppendInt(appendSegments(coders.AppendInt(buf, p.From, p.To), p.Segments, p.Blank), len(p.Lists))
	for _, list := range p.Lists {
		buf = coders.AppendValues(coders.AppendValues(buf, list.Offsets), list.Values)
	}
	return buf
}

func readPartial[V comparable](r *coders.Reader) Partial[V] {
	p := Partial[V]{From: r.Int(math.MaxInt), To: r.Int(math.MaxInt)}
	p.Segments, p.Blank = readSegments[V](r)
	for range r.Count() {
		p.Lists = append(p.Lists, List[V]{coders.ReadValues[uint32](r), coders.ReadValues[V](r)})
	}
	return p
}

// appendTo appends a block, which may be nil.
func (b *Block[V]) appendTo(buf []byte) []byte {
	if buf = coders.AppendBool(buf, b != nil); b == nil {
		return buf
	}
	var zero V
	buf = coders.AppendBool(coders.AppendInt(buf, b.Stripe, b.Step), b.Done)
	buf = coders.AppendValues(coders.AppendValues(buf, b.Idle), []Sums{b.Sums})
	buf = coders.AppendInt(appendSegments(buf, b.Segments, zero), len(b.Mail))
	for i := range b.Mail {
		buf = b.Mail[i].appendTo(buf)
	}
	return buf
}

func readBlock[V comparable](r *coders.Reader) *Block[V] {
	if !r.Bool() {
		return nil
	}
	b := &Block[V]{
		Stripe: r.Int(math.MaxInt), Step: r.Int(math.MaxInt), Done: r.Bool(),
		Idle: coders.ReadValues[bool](r), Sums: readOne[Sums](r),
	}
	b.Segments, _ = readSegments[V](r)
	for range r.Count() {
		b.Mail = append(b.Mail, readPartial[V](r))
	}
	return b
}

// room is a buffer for segments of the given size and their headers.
func room(size int64) []byte { return make([]byte, 0, size+size/256+1024) }

// MarshalBinary is the block's Beam coder.
func (b *Block[V]) MarshalBinary() ([]byte, error) { return b.appendTo(room(b.Bytes())), nil }

// UnmarshalBinary reads what MarshalBinary wrote.
func (b *Block[V]) UnmarshalBinary(data []byte) error {
	r := coders.NewReader(data)
	read := readBlock[V](r)
	if read == nil {
		return coders.ErrMalformed
	}
	*b = *read
	return r.Close()
}

func (m *message[V]) MarshalBinary() ([]byte, error) {
	size := segmentBytes(m.partial.Segments)
	if m.block != nil {
		size += m.block.Bytes()
	}
	return m.block.appendTo(coders.AppendValues(m.partial.appendTo(room(size)), []Sums{m.sums})), nil
}

func (m *message[V]) UnmarshalBinary(data []byte) error {
	r := coders.NewReader(data)
	*m = message[V]{readPartial[V](r), readOne[Sums](r), readBlock[V](r)}
	return r.Close()
}

func (c *combined[V]) MarshalBinary() ([]byte, error) {
	return coders.AppendValues(c.sum.appendTo(c.old.appendTo(nil)), []Sums{c.totals}), nil
}

func (c *combined[V]) UnmarshalBinary(data []byte) error {
	r := coders.NewReader(data)
	*c = combined[V]{readBlock[V](r), readBlock[V](r), readOne[Sums](r)}
	return r.Close()
}
