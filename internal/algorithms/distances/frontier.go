package distances

// frontier is a heap of the nodes that wait to be expanded. That of container/heap would allocate for each.
type frontier []entry

type entry struct {
	Distance float64
	Node     uint64 // a narrower type would leave padding in the block
}

func (f frontier) nearest() float64 {
	if len(f) == 0 {
		return unreached
	}
	return f[0].Distance
}

func (f *frontier) push(distance float64, node uint32) {
	heap := append(*f, entry{})
	at := len(heap) - 1
	for ; at > 0 && heap[(at-1)/2].Distance > distance; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at], *f = entry{distance, uint64(node)}, heap
}

func (f *frontier) pop() (distance float64, node uint32) {
	heap, at := *f, 0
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
	heap[at], *f = last, heap[:len(heap)-1]
	return first.Distance, uint32(first.Node)
}
