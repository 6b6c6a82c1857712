package folder

// The analysis of a run.
const (
	AnalysisDir     = "analysis"
	AnalysisSummary = "analysis.csv"
)

// AnalysisFiles names all that an analysis may write.
func AnalysisFiles() []string {
	names := []string{AnalysisSummary}
	for _, stem := range []string{
		"autocorrelation", "spectrum", "phase_portrait", "correlation", "structure_factor",
		"structure_factor_map", "local_correlation", "space_time", "prey_ages",
	} {
		names = append(names, stem+".csv", stem+".png")
	}
	return names
}
