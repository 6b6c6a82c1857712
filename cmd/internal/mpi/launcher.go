// Package mpi is the little of MPI that lotka needs. The calls are built only with the tag mpi, and
// with MPI's wrapper as the C compiler; recognizing a launcher needs neither.
package mpi

import "strconv"

// Launched returns the variable, as NAME=value, by which a launcher such as mpiexec or srun says
// that this process is one of several ranks. It is empty for a process that is alone.
func Launched(getenv func(string) string) string {
	// The innermost launcher comes first, since mpiexec may itself run in a step of Slurm.
	// SLURM_NTASKS would not do: a batch script sees it too.
	for _, name := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"} {
		if size, err := strconv.Atoi(getenv(name)); err == nil {
			if size > 1 {
				return name + "=" + getenv(name)
			}
			return ""
		}
	}
	// These launchers give no size, so only the ranks after the first can tell.
	for _, name := range []string{"PMIX_RANK", "PALS_RANKID"} {
		if rank, err := strconv.Atoi(getenv(name)); err == nil && rank > 0 {
			return name + "=" + getenv(name)
		}
	}
	return ""
}
