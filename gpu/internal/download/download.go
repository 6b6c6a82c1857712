// Package download reads much of a device's memory without letting the bus rest: while the host takes
// one piece, or works on what it has read, the next piece is on its way.
package download

import "github.com/lotka-sim/lotka/internal/opengl"

// pieceBytes is large enough to hide the cost of a transfer's start.
const pieceBytes = 4 << 20

// Pipeline reads ranges of one context. The zero value is ready for use.
type Pipeline struct {
	// readbacks[0] carries the piece ahead, if there is one. Each has room for size bytes.
	readbacks [2]*opengl.Readback
	size      int
	ahead     opengl.Range
}

// Read fills dst from a range of its size. Then it sets off the beginning of next, the range that is
// likely to be read after it, unless that is empty. With an error, dst is worthless.
func (p *Pipeline) Read(c *opengl.Context, dst []byte, from, next opengl.Range) error {
	if need := min(max(from.Size, next.Size), pieceBytes); need > p.size {
		// Readbacks are never freed, so they grow at least twofold.
		size := min(max(need, 2*p.size), pieceBytes)
		*p = Pipeline{readbacks: [2]*opengl.Readback{c.NewReadback(size), c.NewReadback(size)}, size: size}
	}
	for from.Size > 0 {
		piece, arriving := firstPiece(from), p.readbacks[0]
		if piece != p.ahead {
			arriving.Start(piece)
		}
		from = from.Buffer.Range(from.Offset+piece.Size, from.Size-piece.Size)
		if p.ahead = firstPiece(from); from.Size == 0 {
			p.ahead = firstPiece(next)
		}
		if p.readbacks[0], p.readbacks[1] = p.readbacks[1], arriving; p.ahead.Size > 0 {
			p.readbacks[0].Start(p.ahead)
		}
		if err := arriving.Wait(dst[:piece.Size]); err != nil {
			return err
		}
		dst = dst[piece.Size:]
	}
	return nil
}

// ReadAll fills dst from some ranges, one after the other.
func (p *Pipeline) ReadAll(c *opengl.Context, dst []byte, ranges []opengl.Range) error {
	p.ForgetAll()
	for i, from := range ranges {
		var next opengl.Range
		if i+1 < len(ranges) {
			next = ranges[i+1]
		}
		if err := p.Read(c, dst[:from.Size], from, next); err != nil {
			return err
		}
		dst = dst[from.Size:]
	}
	return nil
}

// Forget drops what has been set off, if it lies in a range that is being changed.
func (p *Pipeline) Forget(changed opengl.Range) {
	if a := p.ahead; a.Buffer == changed.Buffer && a.Offset < changed.Offset+changed.Size && changed.Offset < a.Offset+a.Size {
		p.ForgetAll()
	}
}

// ForgetAll drops what has been set off, wherever it lies.
func (p *Pipeline) ForgetAll() { p.ahead = opengl.Range{} }

func firstPiece(r opengl.Range) opengl.Range {
	r.Size = min(r.Size, pieceBytes)
	return r
}
