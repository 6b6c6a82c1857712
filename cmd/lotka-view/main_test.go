//go:build cgo && !nogpu && linux

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// TestMain puts both programs on the PATH.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"lotka-view": main, "lotka": func() {
		program := cli.Program{Stdout: os.Stdout, Stderr: os.Stderr}
		os.Exit(program.Main(context.Background(), os.Args[1:]))
	}})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// display is an X server of its own, on which lotka view runs.
type display struct {
	*testing.T
	dir  string
	view *exec.Cmd
}

func newDisplay(t *testing.T) *display {
	d := &display{T: t, dir: t.TempDir()}
	server := d.command("Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset", "-fbdir", d.dir)
	out, err := server.StdoutPipe()
	must(t, err)
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	number, err := bufio.NewReader(out).ReadString('\n')
	must(t, err)
	t.Setenv("DISPLAY", ":"+strings.TrimSpace(number))
	return d
}

func (d *display) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(d.Context(), name, args...)
	cmd.Dir, cmd.Cancel = d.dir, func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	return cmd
}

// open returns with the run paused at t = 0.
func (d *display) open(args string) {
	d.view = d.command("lotka", strings.Fields("view --seed 1 "+args)...)
	d.view.Stderr = os.Stderr
	must(d.T, d.view.Start())
	d.awaitTitle("t = ")
	d.send("mousemove 5 5 key space r")
	d.awaitTitle("t = 0, paused")
}

func (d *display) quit() {
	d.send("key q")
	must(d.T, d.view.Wait())
}

func (d *display) send(actions string) {
	must(d.T, d.command("xdotool", strings.Fields(actions)...).Run())
}

func (d *display) await(what string, done func() bool) {
	d.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(40 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.Fatalf("waited in vain for %s", what)
		}
	}
}

// awaitTitle also waits for the picture, which is finished before the title is set.
func (d *display) awaitTitle(text string) {
	d.Helper()
	d.await("the title "+text, func() bool {
		title, _ := d.command("xdotool", "search", "--name", "^lotka: ", "getwindowname").Output()
		return strings.Contains(string(title), text)
	})
}

// The parts of the window that hold the lattice, and in 3D the volume.
var latticeArea, volumeArea = image.Rect(0, 0, 800, 720), image.Rect(360, 0, 800, 720)

// screenshot returns pixels from the server's screen, which it keeps as an XWD file.
func (d *display) screenshot(area image.Rectangle) (pixels []color.RGBA) {
	data, err := os.ReadFile(filepath.Join(d.dir, "Xvfb_screen0"))
	must(d.T, err)
	const lineBytes = 4 * 1280
	data = data[binary.BigEndian.Uint32(data)+12*binary.BigEndian.Uint32(data[76:]):]
	for y := area.Min.Y; y < area.Max.Y; y += 2 {
		for x := area.Min.X; x < area.Max.X; x += 2 {
			bgr := data[y*lineBytes+4*x:]
			pixels = append(pixels, color.RGBA{bgr[2], bgr[1], bgr[0], 0xff})
		}
	}
	return pixels
}

func (d *display) awaitChange(what string, area image.Rectangle, actions string) {
	d.Helper()
	before := d.screenshot(area)
	d.send(actions)
	d.await(what, func() bool { return !slices.Equal(d.screenshot(area), before) })
}

func (d *display) showsPrey() bool {
	return slices.Contains(d.screenshot(latticeArea), figure.Color(0).(color.RGBA))
}

func TestThePictureAdvancesPausesAndFollowsAParameter(t *testing.T) {
	d := newDisplay(t)
	d.open("contact --size 32 --set lambda=2.5 --backend cpu")
	d.awaitChange("the picture to advance", latticeArea, "key space")
	d.awaitChange("the picture to go on", latticeArea, "key plus plus plus")
	d.send("key space")
	d.awaitTitle("paused")
	paused := d.screenshot(latticeArea)
	d.send("key Left")
	d.awaitTitle("lambda = 2.4")
	time.Sleep(300 * time.Millisecond)
	if !slices.Equal(d.screenshot(latticeArea), paused) || !d.showsPrey() {
		t.Error("the paused picture has changed, or shows nothing")
	}
	d.awaitChange("one step", latticeArea, "key n")

	d.send("key" + strings.Repeat(" Left", 14))
	d.awaitTitle("lambda = 1,")
	if !d.showsPrey() {
		t.Error("the population is gone too early")
	}
	d.send("key space")
	d.await("the population to die out below the critical rate", func() bool { return !d.showsPrey() })
	d.send("key r")
	d.await("a reset", d.showsPrey)
	d.quit()
}

func TestTheGPUShowsWhatTheProcessorDoes(t *testing.T) {
	d := newDisplay(t)
	for _, run := range []string{"lipowski --size 16x24x32", "gerami --dim 1 --size 100"} {
		var pictures [2][]color.RGBA
		for i, backend := range []string{"cpu", "gpu"} {
			d.open(run + " --backend " + backend)
			d.send("key Right n")
			d.awaitTitle(map[byte]string{'l': "r = 0.31, t = 0.25,", 'g': "l = 21, t = 1,"}[run[0]])
			if pictures[i] = d.screenshot(latticeArea); !d.showsPrey() {
				t.Errorf("%s on %s: there is no picture", run, backend)
			}
			d.quit()
		}
		if !slices.Equal(pictures[0], pictures[1]) {
			t.Errorf("%s: the pictures differ", run)
		}
	}
}

func TestTheVolumeRotatesTheSliceMovesAndAPictureIsSaved(t *testing.T) {
	d := newDisplay(t)
	d.open("hawick --dim 3 --size 12")
	d.awaitChange("the volume to rotate", volumeArea, "mousemove 500 300 mousedown 1 mousemove 560 330 mouseup 1")
	d.awaitChange("the slice to move", image.Rect(0, 0, 350, 720), "click 4")
	d.send("key n")
	d.awaitTitle("t = 0.05")
	shown := d.screenshot(latticeArea)
	d.send("key s")
	d.quit()

	file, err := os.Open(filepath.Join(d.dir, "lotka-view-001.png"))
	must(t, err)
	defer func() { must(t, file.Close()) }()
	saved, err := png.Decode(file)
	must(t, err)
	for i, want := range shown {
		if x, y := i%400*2, i/400*2; saved.At(x, y) != want {
			t.Fatalf("the saved picture has %v at %d, %d, and the screen had %v", saved.At(x, y), x, y, want)
		}
	}
}

func TestAMapIsTheSameWayUpInItsFileAndInTheWindow(t *testing.T) {
	d := newDisplay(t)
	// Kind 1 is at the top left, and the outside at the bottom left.
	drawn := image.NewRGBA(image.Rect(0, 0, 16, 16))
	draw.Draw(drawn, image.Rect(8, 0, 16, 16), image.Black, image.Point{}, draw.Src)
	draw.Draw(drawn, image.Rect(0, 0, 8, 8), image.White, image.Point{}, draw.Src)
	var file bytes.Buffer
	must(t, png.Encode(&file, drawn))
	must(t, os.WriteFile(filepath.Join(d.dir, "map.png"), file.Bytes(), 0o666))

	d.open("contact --landscape map.png --set lambda=[2,3] --start occupied=0.5 --backend cpu")
	topLeft, bottomLeft := image.Rect(100, 50, 350, 300), image.Rect(100, 400, 350, 650)
	only := func(area image.Rectangle, kind byte) bool {
		return slices.Equal(slices.Compact(d.screenshot(area)), []color.RGBA{figure.KindColor(kind).(color.RGBA)})
	}
	if !slices.Contains(d.screenshot(topLeft), figure.KindColor(1).(color.RGBA)) || !only(bottomLeft, landscape.Outside) || !d.showsPrey() {
		t.Error("the ground of kind 1 or the outside is not in its place, or there is no state")
	}
	d.send("key k")
	d.await("the kinds alone", func() bool { return only(topLeft, 1) && !d.showsPrey() })
	d.quit()
}

func TestRefusalsAreOneLine(t *testing.T) {
	d := newDisplay(t)
	for _, c := range []struct {
		display, args, message string
		status                 int
	}{
		{os.Getenv("DISPLAY"), "lipowski --set r=7", "out of range", 2},
		{"", "lipowski", "no display.*--movie", 1},
		{"not a display", "lipowski", "cannot be opened.*--movie", 1},
	} {
		t.Setenv("DISPLAY", c.display)
		view := d.command("lotka", strings.Fields("view "+c.args)...)
		out, _ := view.CombinedOutput()
		if view.ProcessState.ExitCode() != c.status || !regexp.MustCompile("^lotka: .*"+c.message+".*\n$").Match(out) {
			t.Errorf("%+v: status %d, %s", c, view.ProcessState.ExitCode(), out)
		}
	}
}
