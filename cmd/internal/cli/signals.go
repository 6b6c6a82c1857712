package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// repeatAfter tells an impatient user from a launcher that delivers one interrupt twice.
const repeatAfter = 2 * time.Second

// cancelOnSignals returns a context that a request to stop cancels. A later Ctrl-C ends the process at once.
func cancelOnSignals(parent context.Context) (ctx context.Context, release func()) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // Listening would undo nohup.
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stopListening := signal.NotifyContext(parent, signals...)
	stopWaiting := context.AfterFunc(ctx, func() {
		time.Sleep(repeatAfter)
		signal.Reset(os.Interrupt)
	})
	return ctx, func() {
		stopWaiting()
		stopListening()
	}
}
