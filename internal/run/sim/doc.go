// Package sim carries out one run: it checks the settings, steps and samples an engine, and keeps
// the run's folder and checkpoints.
//
// [Settings.Resolve] checks what the user asked for, and gives a [Job]. [Job.Open] gives a
// [Simulation], which touches no files. [Job.Run] and [Resume] step one to its end in a folder.
package sim
