package checkerboard

import "github.com/lotka-sim/lotka/internal/core/lattice"

// ReplicaWords says where states lie in memory that has a replica in each bit. It is the Source and Sink of their array.
type ReplicaWords struct {
	// Sites holds the word of each site in plane 0. The other planes follow PlaneStride words apart.
	Sites               []int32
	Planes, PlaneStride int
	// First is the array's first replica, counted from 0.
	First int
	// From returns the memory in which Sites counts, for the word that has a replica.
	From func(replica int) []uint32
}

// SiteWords returns ReplicaWords.Sites for the memory of a bundle.
func (l *Layout) SiteWords() []int32 {
	return WordsOfSites(l.Shape, func(coordinates [3]int) int {
		a := l.Locate(coordinates)
		return a.Sheet*l.SheetWords() + a.Block*l.BlockWords() + l.WordOf(a.Lane, a.Site)
	})
}

// WordsOfSites returns ReplicaWords.Sites, given the word at each x, y and z.
func WordsOfSites(shape lattice.Shape, word func(coordinates [3]int) int) []int32 {
	words, sides := make([]int32, shape.Sites()), shape.Sides()
	for site := range words {
		words[site] = int32(word([3]int{site % sides[0], site / sides[0] % sides[1], site / sides[0] / sides[1]}))
	}
	return words
}

// eachPlane cuts a piece of the array into replicas, and hands on each plane of each.
func (r ReplicaWords) eachPlane(first int, piece []byte, use func(states []byte, sites []int32, words []uint32, plane, bit uint)) {
	for len(piece) > 0 {
		replica, sites := r.First+first/len(r.Sites), r.Sites[first%len(r.Sites):]
		count := min(len(sites), len(piece))
		for plane := range r.Planes {
			use(piece[:count], sites[:count], r.From(replica)[plane*r.PlaneStride:], uint(plane), uint(replica%WordReplicas))
		}
		first, piece = first+count, piece[count:]
	}
}

// Read implements lattice.Source.
func (r ReplicaWords) Read(first int, dst []byte) error {
	clear(dst)
	r.eachPlane(first, dst, func(states []byte, sites []int32, words []uint32, plane, bit uint) {
		for i, word := range sites {
			states[i] |= byte(words[word] >> bit & 1 << plane)
		}
	})
	return nil
}

// Write implements lattice.Sink.
func (r ReplicaWords) Write(first int, src []byte) error {
	r.eachPlane(first, src, func(states []byte, sites []int32, words []uint32, plane, bit uint) {
		for i, word := range sites {
			words[word] = words[word]&^(1<<bit) | uint32(states[i])>>plane&1<<bit
		}
	})
	return nil
}
