// Package cluster spreads a lattice, or the runs of a sweep, over the ranks of an MPI job. It is
// built only with the tag mpi.
//
// Rank 0 leads: it runs the ordinary command line, and alone touches files. Its engine repeats each
// call on the other ranks, which follow its orders until it dismisses them.
package cluster
