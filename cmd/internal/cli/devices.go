package cli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/gpu"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

func (p *Program) devicesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "devices",
		Short:             "List the processor and the GPUs that lotka can run on",
		Args:              noArguments,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		// Scripts get bytes, and people get units.
		size := func(bytes int) any {
			switch {
			case bytes == 0 || bytes == memory.Unknown:
				return nil
			case *asJSON:
				return bytes
			default:
				return memory.Format(bytes)
			}
		}
		host := memory.Available().Bytes
		list := newTable("backend", "device", "kind", "name", "free_memory", "details")
		list.add(backend.CPU, nil, "processor", simd.Processor(), size(host),
			fmt.Sprintf("%d threads, simd %s", runtime.GOMAXPROCS(0), simd.Available()[0]))
		devices, notes := gpu.Devices()
		for _, d := range devices {
			kind, free, place := "hardware", host, ""
			switch {
			case d.Software:
				kind = "software"
			case d.Integrated:
				place = "integrated, "
			case d.FreeBytes == 0:
				place = "card of unknown memory, "
			default:
				free, place = d.FreeBytes, "card, "
			}
			list.add(backend.GPU, d.Index, kind, d.Name, size(free),
				fmt.Sprintf("%sOpenGL %s, blocks of %s", place, d.Version, memory.Format(d.BlockBytes)))
		}
		if err := p.printTable(list, *asJSON); err != nil {
			return err
		}
		for _, note := range notes {
			p.notef("note: %s", note)
		}
		if len(devices) == 0 || devices[0].Software {
			p.notef("note: there is no hardware GPU, so --backend auto takes cpu")
		}
		return nil
	}
	return cmd
}
