//go:build !amd64 || purego

package quad

const vectorised = false

var addWeightedEdgesAVX2, addProductAVX2, setProductAVX2, crossAVX2 = addEdgesPlain, addProductPlain, setProductPlain, crossPlain

var addTermsAVX2 = addTermsPlain

func addEdgesAVX2(edges []uint32, x, y []Row) { addEdgesPlain(edges, nil, x, y) }
