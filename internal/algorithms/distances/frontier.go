package distances

// frontier holds the nodes that wait to be expanded: in a heap, and in a plain
// queue for those that come in order, as they do in a breadth-first search.
type frontier struct {
	Heap  []entry
	queue []entry // empty between steps
	head  int
}

type entry struct {
	Distance float64
	Node     uint64 // a narrower type would leave padding in the block
}

func (f *frontier) size() int { return len(f.Heap) + len(f.queue) - f.head }

func (f *frontier) queueLeads() bool {
	return f.head < len(f.queue) && (len(f.Heap) == 0 || f.queue[f.head].Distance <= f.Heap[0].Distance)
}

func (f *frontier) nearest() float64 {
	switch {
	case f.queueLeads():
		return f.queue[f.head].Distance
	case len(f.Heap) > 0:
		return f.Heap[0].Distance
	}
	return unreached
}

// pushLast is push for a distance that no earlier pushLast of the step exceeded.
func (f *frontier) pushLast(distance float64, node uint32) {
	if len(f.queue) == cap(f.queue) && f.head > len(f.queue)/2 {
		f.queue, f.head = append(f.queue[:0], f.queue[f.head:]...), 0
	}
	f.queue = append(f.queue, entry{distance, uint64(node)})
}

func (f *frontier) push(distance float64, node uint32) {
	f.Heap = append(f.Heap, entry{})
	at := len(f.Heap) - 1
	for ; at > 0 && f.Heap[(at-1)/2].Distance > distance; at = (at - 1) / 2 {
		f.Heap[at] = f.Heap[(at-1)/2]
	}
	f.Heap[at] = entry{distance, uint64(node)}
}

func (f *frontier) pop() (distance float64, node uint32) {
	if f.queueLeads() {
		f.head++
		return f.queue[f.head-1].Distance, uint32(f.queue[f.head-1].Node)
	}
	heap, at := f.Heap, 0
	first, last := heap[0], heap[len(heap)-1]
	for child := 1; child < len(heap)-1; child = 2*at + 1 {
		if heap[child+1].Distance < heap[child].Distance {
			child++
		}
		if heap[child].Distance >= last.Distance {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at], f.Heap = last, heap[:len(heap)-1]
	return first.Distance, uint32(first.Node)
}

// rest moves the queue into the heap.
func (f *frontier) rest() {
	for _, e := range f.queue[f.head:] {
		f.push(e.Distance, uint32(e.Node))
	}
	f.queue, f.head = f.queue[:0], 0
}
