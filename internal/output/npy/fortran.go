package npy

// A slab's values lie all over a file in Fortran order. To bound both time and memory, each pass
// through the file gathers a fixed fraction of the slabs, or all of a small array.
const (
	mostPasses     = 32
	smallestGather = 32 << 20
)

// transposer reads a file in Fortran order. A slab is one layer's sites at one position on the
// lattice's last axis.
type transposer struct {
	*reader
	slabs, slabValues, slabsPerPass int
	// gathered holds the array's values from first to end.
	gathered   []byte
	first, end int
}

func newTransposer(r *reader) *transposer {
	slabs := r.array.Layers * r.array.Shape[len(r.array.Shape)-1]
	t := &transposer{reader: r, slabs: slabs, slabValues: r.array.Len() / slabs}
	t.slabsPerPass = min(slabs, max((slabs+mostPasses-1)/mostPasses, smallestGather/(t.slabValues*r.array.Element.Size())))
	return t
}

// Read implements lattice.Source.
func (t *transposer) Read(first int, dst []byte) error {
	size := t.array.Element.Size()
	for len(dst) > 0 {
		if first < t.first || first >= t.end {
			if err := t.gather(first / t.slabValues); err != nil {
				return err
			}
		}
		copied := copy(dst, t.gathered[(first-t.first)*size:(t.end-t.first)*size])
		first, dst = first+copied/size, dst[copied:]
	}
	return nil
}

func (t *transposer) gather(firstSlab int) error {
	if t.gathered == nil {
		t.gathered = make([]byte, t.slabsPerPass*t.slabValues*t.array.Element.Size())
	}
	endSlab, layers := min(firstSlab+t.slabsPerPass, t.slabs), t.array.Layers
	depth, width := t.slabs/layers, min(t.array.Shape[0], t.slabValues)
	height := t.slabValues / width
	t.first, t.end = firstSlab*t.slabValues, 0
	// The file holds one run for each x and y, with y changing faster; a run has a value of every slab.
	for run := range t.slabValues {
		inSlab := run%height*width + run/height
		layer, z := firstSlab/depth, firstSlab%depth
		for slab := range endSlab - firstSlab {
			raw, err := t.from(run*t.slabs + z*layers + layer)
			if err != nil {
				return err
			}
			i := slab*t.slabValues + inSlab
			if err := t.convert(t.gathered, i, raw, layer); err != nil {
				return t.refuse(t.first+i, err)
			}
			if z++; z == depth {
				layer, z = layer+1, 0
			}
		}
	}
	t.end = endSlab * t.slabValues
	return nil
}
