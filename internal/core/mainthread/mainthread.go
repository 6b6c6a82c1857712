// Package mainthread lends the process's first thread to the C libraries that insist on it.
package mainthread

import (
	"runtime"
	"sync"
)

// A process has one main thread, so this state cannot belong to anything smaller.
var (
	calls  = make(chan func())
	server sync.Once
)

// Run runs program on another goroutine, serves Call meanwhile, and returns program's result. It is
// for func main, whose package must call runtime.LockOSThread in an init function.
func Run(program func() int) int {
	server.Do(func() {})
	result := make(chan int)
	go func() { result <- program() }()
	return serve(result)
}

// Call runs f on the main thread and waits for it. In a program that does not use Run, such as one
// that imports lotka, all calls get one thread of their own instead.
func Call(f func()) {
	server.Do(func() {
		go func() {
			runtime.LockOSThread()
			serve(nil)
		}()
	})
	done := make(chan struct{})
	calls <- func() {
		defer close(done)
		f()
	}
	<-done
}

func serve(result <-chan int) int {
	for {
		select {
		case f := <-calls:
			f()
		case status := <-result:
			return status
		}
	}
}
