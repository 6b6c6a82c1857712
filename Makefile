PREFIX ?= /usr/local
PROGRAMS := lotka lotka-view $(if $(filter 1,$(MPI)),lotka-mpi)

.PHONY: build demo test install dist windows clean

# bin/lotka and its window; with MPI=1, bin/lotka-mpi too.
build:
	@scripts/build $(PROGRAMS)

demo:
	@scripts/build lotka
	bin/lotka run lipowski --dim 3 --size 128 --set r=0.3 --time 1000 --seed 1 --out out/demo --force
	bin/lotka analyze out/demo
	@echo "The oscillations are in out/demo/series.png, slices of the lattice in final.png, and the spectrum in analysis/."

# STAGES="lint tests" runs only those stages of scripts/check.
test:
	@scripts/check $(STAGES)

install: build
	scripts/install "$(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))" $(PROGRAMS)

dist:
	@scripts/dist

# bin/lotka.exe, with the GPU back end.
windows:
	@scripts/build lotka.exe

clean:
	rm -rf bin dist .tools
