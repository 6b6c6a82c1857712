package lattice

// EachReplica cuts a piece of an ensemble's array, from index first on, into those of its replicas.
// Use gets a replica's place on the leading axis, and the index in its own array.
func (a Array) EachReplica(first int, piece []byte, use func(replica, first int, piece []byte) error) error {
	values, size := a.One().Len(), a.Element.Size()
	for len(piece) > 0 {
		count := min(values-first%values, len(piece)/size)
		if err := use(first/values, first%values, piece[:count*size]); err != nil {
			return err
		}
		first, piece = first+count, piece[count*size:]
	}
	return nil
}

// SourceFunc is a function that serves as a Source.
type SourceFunc func(first int, dst []byte) error

// Read implements Source.
func (f SourceFunc) Read(first int, dst []byte) error { return f(first, dst) }

// Join returns an ensemble's array, given that of each replica.
func (a Array) Join(read func(replica, first int, dst []byte) error) Source {
	return SourceFunc(func(first int, dst []byte) error { return a.EachReplica(first, dst, read) })
}

// Replica returns the array of one replica, given its place on the leading axis of src.
func (a Array) Replica(src Source, replica int) Source {
	return SourceFunc(func(first int, dst []byte) error { return src.Read(replica*a.One().Len()+first, dst) })
}
