// Package cluster spreads a lattice, or the runs of a sweep, over the ranks of an MPI job. It is
// built only with the tag mpi.
//
// Rank 0 runs the ordinary command line, and alone touches files. It broadcasts each call of its
// engine as a command, which the other ranks execute on their subdomains:
//
//	rank 0 (engine.go)     other ranks (command.go)
//	broadcastCommand   ->  receiveCommand
//	local.Advance      <-> local.Advance    halos and sums, through comm
//	barrier                barrier
//
// In a sweep, rank 0 instead sends whole runs to the ranks as they fall idle (sweep.go).
package cluster
