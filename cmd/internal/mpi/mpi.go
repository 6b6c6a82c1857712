//go:build mpi

package mpi

/*
#include <mpi.h>

// MPI's handles and constants are macros, which cgo cannot always read.

static int start(int *enough, int *rank, int *size) {
    int level, code = MPI_Init_thread(0, 0, MPI_THREAD_SERIALIZED, &level);
    if (code) return code;
    *enough = level >= MPI_THREAD_SERIALIZED;
    if ((code = MPI_Comm_rank(MPI_COMM_WORLD, rank)) || (code = MPI_Comm_size(MPI_COMM_WORLD, size))) return code;
    return MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
}

static int sumOnNode(void *values, int count, int *rank, int *size) {
    MPI_Comm node;
    int code;
    if ((code = MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node)) ||
        (code = MPI_Comm_rank(node, rank)) || (code = MPI_Comm_size(node, size)) ||
        (code = MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_UINT64_T, MPI_SUM, node))) return code;
    return MPI_Comm_free(&node);
}

static int startSend(void *data, int count, int to, int tag, MPI_Request *r) { return MPI_Isend(data, count, MPI_BYTE, to, tag, MPI_COMM_WORLD, r); }
static int startReceive(void *data, int count, int from, int tag, MPI_Request *r) { return MPI_Irecv(data, count, MPI_BYTE, from, tag, MPI_COMM_WORLD, r); }
static int startBroadcast(void *data, int count, MPI_Request *r) { return MPI_Ibcast(data, count, MPI_BYTE, 0, MPI_COMM_WORLD, r); }
static int startSum(void *values, int count, MPI_Request *r) { return MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD, r); }
static int test(MPI_Request *r, int *done) { return MPI_Test(r, done, MPI_STATUS_IGNORE); }
static void abortAll(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

static int probe(int from, int tag, int *found, int *sender, int *count) {
    MPI_Status status;
    int code = MPI_Iprobe(from < 0 ? MPI_ANY_SOURCE : from, tag, MPI_COMM_WORLD, found, &status);
    if (code || !*found) return code;
    *sender = status.MPI_SOURCE;
    return MPI_Get_count(&status, MPI_BYTE, count);
}
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"unsafe"
)

// AnyRank makes Probe look at all senders.
const AnyRank = -1

// pieceBytes keeps the count of a message within MPI's int.
const pieceBytes = 1 << 30

// World is all the ranks of a job. Its methods may be called from any goroutine.
type World struct {
	Rank, Size int
	// mutex keeps the promise of MPI_THREAD_SERIALIZED. No call waits while it is held, except at
	// the start, at the end and on a File.
	mutex sync.Mutex
}

// Start joins the job. It is called once, on the thread that later calls Finish.
func Start() (*World, error) {
	var enough, rank, size C.int
	if code := C.start(&enough, &rank, &size); code != 0 {
		return nil, fmt.Errorf("MPI does not start: error %d", code)
	}
	if enough == 0 {
		return nil, errors.New("this MPI lacks MPI_THREAD_SERIALIZED; build lotka-mpi against one that supports threads")
	}
	return &World{Rank: int(rank), Size: int(size)}, nil
}

// Finish leaves the job, when every request is done. All ranks call it.
func (w *World) Finish() error { return w.call(func() C.int { return C.MPI_Finalize() }) }

// Abort ends every rank of the job.
func (w *World) Abort(status int) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	C.abortAll(C.int(status))
}

func (w *World) call(f func() C.int) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	code := f()
	if code == 0 {
		return nil
	}
	var text [C.MPI_MAX_ERROR_STRING]C.char
	var length C.int
	C.MPI_Error_string(code, &text[0], &length)
	return fmt.Errorf("MPI: %s", C.GoStringN(&text[0], length))
}

// SumOnNode replaces values by their sums over the ranks that share this one's memory, and returns
// its index among them. All ranks call it together.
func (w *World) SumOnNode(values []uint64) (index, count int, err error) {
	var rank, size C.int
	err = w.call(func() C.int { return C.sumOnNode(unsafe.Pointer(&values[0]), C.int(len(values)), &rank, &size) })
	return int(rank), int(size), err
}

// Probe returns the sender and length of a message that has arrived, if there is one.
func (w *World) Probe(from, tag int) (sender, bytes int, found bool, err error) {
	var flag, source, count C.int
	err = w.call(func() C.int { return C.probe(C.int(from), C.int(tag), &flag, &source, &count) })
	return int(source), int(count), flag != 0, err
}

// Request is a transfer under way. Its data must stay untouched until Done says so.
type Request struct {
	world   *World
	handles []C.MPI_Request
	pinned  runtime.Pinner
	err     error
}

// Send starts sending. Messages with one sender, receiver and tag arrive in order.
func (w *World) Send(to, tag int, data []byte) *Request {
	return w.begin(unsafe.SliceData(data), len(data), func(piece unsafe.Pointer, bytes C.int, r *C.MPI_Request) C.int {
		return C.startSend(piece, bytes, C.int(to), C.int(tag), r)
	})
}

// Receive starts receiving a message of exactly this length.
func (w *World) Receive(from, tag int, data []byte) *Request {
	return w.begin(unsafe.SliceData(data), len(data), func(piece unsafe.Pointer, bytes C.int, r *C.MPI_Request) C.int {
		return C.startReceive(piece, bytes, C.int(from), C.int(tag), r)
	})
}

// Broadcast starts copying rank 0's data to all others. All ranks start their broadcasts and sums
// in the same order.
func (w *World) Broadcast(data []byte) *Request {
	return w.begin(unsafe.SliceData(data), len(data), func(piece unsafe.Pointer, bytes C.int, r *C.MPI_Request) C.int {
		return C.startBroadcast(piece, bytes, r)
	})
}

// Sum starts replacing values by their sums over all ranks.
func (w *World) Sum(values []uint64) *Request {
	first := (*byte)(unsafe.Pointer(unsafe.SliceData(values)))
	return w.begin(first, 8*len(values), func(piece unsafe.Pointer, bytes C.int, r *C.MPI_Request) C.int {
		return C.startSum(piece, bytes/8, r)
	})
}

func (w *World) begin(first *byte, bytes int, start func(unsafe.Pointer, C.int, *C.MPI_Request) C.int) *Request {
	r := &Request{world: w, handles: make([]C.MPI_Request, max(1, (bytes+pieceBytes-1)/pieceBytes))}
	if bytes == 0 {
		first = new(byte)
	}
	r.pinned.Pin(first) // MPI keeps the address after the call.
	r.err = w.call(func() (code C.int) {
		for i := 0; i < len(r.handles) && code == 0; i++ {
			code = start(unsafe.Add(unsafe.Pointer(first), i*pieceBytes), C.int(min(pieceBytes, bytes-i*pieceBytes)), &r.handles[i])
		}
		return code
	})
	return r
}

// Done makes progress on all transfers without waiting, and reports whether this one is complete.
// A request that is given up must be kept reachable, since MPI may still use its data.
func (r *Request) Done() (done bool, err error) {
	if r.err != nil {
		return false, r.err
	}
	err = r.world.call(func() C.int {
		for ; len(r.handles) > 0; r.handles = r.handles[1:] {
			var complete C.int
			if code := C.test(&r.handles[0], &complete); code != 0 || complete == 0 {
				return code
			}
		}
		r.pinned.Unpin()
		done = true
		return 0
	})
	return done, err
}
