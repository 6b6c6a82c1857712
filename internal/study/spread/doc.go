// Package spread follows the activity that one site starts in an absorbing background, and finds
// thresholds and critical exponents from it.
//
// A replica is an exact, event-driven run in continuous time on an unbounded lattice. It depends on
// the seed and its number alone, and sums over replicas are taken in a fixed order, so no result
// depends on the number of threads.
//
// [Resolve] checks the settings and [Job.Run] returns the result. Neither writes a file: [Folder] does.
package spread
