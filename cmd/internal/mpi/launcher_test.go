package mpi

import "testing"

func TestLaunched(t *testing.T) {
	for _, c := range []struct {
		environment map[string]string
		want        string
	}{
		{nil, ""},
		{map[string]string{"PMI_SIZE": "1"}, ""},
		{map[string]string{"PMI_SIZE": "4"}, "PMI_SIZE=4"},
		{map[string]string{"OMPI_COMM_WORLD_SIZE": "2", "PMIX_RANK": "0"}, "OMPI_COMM_WORLD_SIZE=2"},
		{map[string]string{"SLURM_NTASKS": "8"}, ""},
		{map[string]string{"SLURM_NTASKS": "8", "SLURM_STEP_NUM_TASKS": "8"}, "SLURM_STEP_NUM_TASKS=8"},
		{map[string]string{"SLURM_STEP_NUM_TASKS": "8", "OMPI_COMM_WORLD_SIZE": "1"}, ""},
		{map[string]string{"PMIX_RANK": "3"}, "PMIX_RANK=3"},
	} {
		if got := Launched(func(name string) string { return c.environment[name] }); got != c.want {
			t.Errorf("%v: got %q, want %q", c.environment, got, c.want)
		}
	}
}
