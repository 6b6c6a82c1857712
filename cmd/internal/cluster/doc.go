// Package cluster spreads a lattice, or the runs of a sweep, over the ranks of an MPI job. It is
// built only with the tag mpi.
//
// Rank 0 runs the ordinary command line. It broadcasts each call of its engine as a command,
// which the other ranks execute on their subdomains:
//
//	rank 0 (engine.go)     other ranks (command.go)
//	broadcastCommand   ->  receiveCommand
//	local.Advance      <-> local.Advance    halos and sums, through comm
//	barrier                barrier
//
// Rank 0 alone names, makes and renames files. Where all ranks see them (share.go), each writes and reads
// its own part of a state with MPI-IO (parts.go, writeparts.go, readparts.go). Elsewhere the state passes
// through rank 0 (slabs.go).
//
// In a sweep, rank 0 instead sends whole runs to the ranks as they fall idle (sweep.go).
package cluster
