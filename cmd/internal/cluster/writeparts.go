//go:build mpi

package cluster

import (
	"cmp"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/lotka-sim/lotka/cmd/internal/mpi"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// WriteParts implements folder.Ranks.
func (e engine) WriteParts(path string, frame checkpoint.Frame) error {
	return e.job.withProbe(path, path, func(f sharedFile) error {
		f.At, f.Body = int64(len(frame.Head)), frame.Body
		var receipts []receipt
		err := e.job.onFile(writeFile, f, func() error {
			return e.job.withFile(f, func(file *mpi.File) (err error) {
				if receipts, err = e.writeBody(file, f); err != nil {
					return err
				}
				return writeEnds(file, frame, receipts)
			})
		})
		if err != nil {
			return err
		}
		return checkArrival(f.Path, receipts)
	})
}

// writeFile is the counterpart of WriteParts on the other ranks.
func (s *slabs) writeFile(f sharedFile) error {
	return s.job.withFile(f, func(file *mpi.File) error {
		_, err := s.writeBody(file, f)
		return err
	})
}

// receipt sums up what a rank has written of a body.
type receipt struct {
	Failed bool
	Bytes  int64
	// Term is its part in the body's checksum.
	Term uint32
	// Sample is one of its bytes, at the offset SampleAt. It is 0 only if all are.
	Sample   byte
	SampleAt int64
}

// writeEnds writes the head and the tail, unless a rank is about to report its failure.
func writeEnds(file *mpi.File, frame checkpoint.Frame, receipts []receipt) error {
	var mark checkpoint.Mark
	_, _ = mark.Write(frame.Head) // It never fails.
	mark.Checksum = mark.Term(frame.Body.Bytes())
	for _, r := range receipts {
		if r.Failed {
			return nil
		}
		mark.Bytes, mark.Checksum = mark.Bytes+r.Bytes, mark.Checksum^r.Term
	}
	if got := mark.Bytes - int64(len(frame.Head)); got != frame.Body.Bytes() {
		return fmt.Errorf("the ranks' parts have %d bytes, not %d", got, frame.Body.Bytes())
	}
	_, err := file.WriteAt(frame.Head, 0)
	if err == nil && frame.Tail != nil {
		_, err = file.WriteAt(frame.Tail(mark), mark.Bytes)
	}
	return err
}

// checkArrival looks for each rank's sample. A rank may see a file and yet write to a copy, as under an overlay.
func checkArrival(path string, receipts []receipt) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // It was only read.
	for rank, r := range receipts {
		var found [1]byte
		if _, err := file.ReadAt(found[:], r.SampleAt); r.Sample != 0 && (err != nil || found[0] != r.Sample) {
			return unshared{fmt.Errorf("what rank %d wrote has not reached rank 0", rank)}
		}
	}
	return nil
}

// writeBody writes this rank's parts, and returns all ranks' receipts on rank 0.
func (s *slabs) writeBody(file *mpi.File, f sharedFile) ([]receipt, error) {
	parts, awaited, err := s.planParts(f.Body)
	if err != nil {
		return nil, err
	}
	w := &bodyWriter{file: file, sharedFile: f}
	var receiving sync.WaitGroup
	receiving.Go(func() { w.fail(s.receiveParts(w, awaited)) })
	w.fail(s.sendParts(w, parts))
	receiving.Wait()
	receipts, err := gather(s.job.comm, w.receipt)
	return receipts, cmp.Or(w.err, err)
}

// planParts returns this rank's parts, and the number that will be sent to it. All ranks call it together.
func (s *slabs) planParts(body checkpoint.Body) (parts []part, awaited int, err error) {
	rank, ranks := s.job.Rank(), s.job.Size()
	spans := []uint64{0}
	for range s.subdomain.Held() {
		spans[0]++
	}
	if err := s.job.Sum(spans); err != nil {
		return nil, 0, err
	}
	parts = newCutter(body, ranks, int(spans[0])).partsOf(s.subdomain.Held(), rank)
	loads, sent := make([]uint64, ranks), make([]uint64, ranks)
	loads[rank] = uint64(loadOf(parts))
	if err := s.job.Sum(loads); err != nil {
		return nil, 0, err
	}
	deal(parts, loads, rank)
	for _, p := range parts {
		if p.joint || p.writer != rank {
			sent[p.writer]++
		}
	}
	err = s.job.Sum(sent)
	return parts, int(sent[rank]), err
}

// A part that is sent ends with its offset in the body, doubled, plus 1 if it is joint.
const labelBytes = 8

// sendParts writes or sends each part. After a failure it sends empty ones, since their writers wait for them.
func (s *slabs) sendParts(w *bodyWriter, parts []part) error {
	encode := w.Body.Encoder()
	var failure error
	var message []byte
	for _, p := range parts {
		var data []byte
		if failure == nil {
			values := s.scratch(p.Len() * s.valueSize())
			if failure = s.local.Read(p.First, values); failure == nil {
				data, failure = encode(values)
			}
		}
		at := w.Body.BytesOf(p.First)
		if !p.joint && p.writer == s.job.Rank() {
			failure = cmp.Or(failure, w.write(at, data))
			continue
		}
		label := uint64(2 * at)
		if p.joint {
			label++
		}
		message = binary.LittleEndian.AppendUint64(append(message[:0], data...), label)
		if err := s.job.send(p.writer, tagPart, message); err != nil {
			return err
		}
	}
	return failure
}

// receiveParts writes the parts of other ranks. Joint ones are laid over each other: each has zeros for the others' values.
func (s *slabs) receiveParts(w *bodyWriter, count int) error {
	joints := map[int64][]byte{}
	for range count {
		message, err := s.job.receiveAny(mpi.AnyRank, tagPart)
		if err != nil {
			return err
		}
		data := message[:len(message)-labelBytes]
		label := int64(binary.LittleEndian.Uint64(message[len(data):]))
		if at := label / 2; label%2 == 0 {
			_ = w.write(at, data) // The writer keeps it.
		} else if len(data) > 0 {
			subtle.XORBytes(data, data, joints[at])
			joints[at] = data
		}
	}
	for _, at := range slices.Sorted(maps.Keys(joints)) {
		_ = w.write(at, joints[at]) // Likewise.
	}
	return nil
}

// bodyWriter writes parts of a body for two goroutines, up to the first failure.
type bodyWriter struct {
	sharedFile
	file *mpi.File

	mutex   sync.Mutex
	receipt receipt
	err     error
}

// write takes an offset in the body.
func (w *bodyWriter) write(at int64, data []byte) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.err != nil {
		return w.err
	}
	var mark checkpoint.Mark
	_, _ = mark.Write(data) // It never fails.
	r := &w.receipt
	r.Bytes, r.Term = r.Bytes+mark.Bytes, r.Term^mark.Term(w.Body.Bytes()-at-mark.Bytes)
	for i := 0; r.Sample == 0 && i < len(data); i++ {
		r.Sample, r.SampleAt = data[i], w.At+at+int64(i)
	}
	_, w.err = w.file.WriteAt(data, w.At+at)
	r.Failed = w.err != nil
	return w.err
}

// fail records err unless it is nil.
func (w *bodyWriter) fail(err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.err = cmp.Or(w.err, err)
	w.receipt.Failed = w.err != nil
}
