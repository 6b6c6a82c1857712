package cli_test

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// TestMain puts the program on the PATH, so that tests meet it as users do.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"lotka": func() {
		program := cli.Program{Stdout: os.Stdout, Stderr: os.Stderr}
		os.Exit(program.Main(context.Background(), os.Args[1:]))
	}})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			examples, err := filepath.Abs("../../../examples")
			env.Setenv("EXAMPLES", examples)
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"refused":  endsWithOneLine(2),
			"fails":    endsWithOneLine(1),
			"same-run": sameRun,
			"holds":    holdsState,
			"is-png":   isPNG,
			"flip-bit": flipBit,
			"cut":      cutInHalf,
			"stand-in": standIn,
		},
	})
}

// endsWithOneLine makes a command "NAME PATTERN ARGS...": lotka must exit with the status and an
// error that matches. A refusal may print nothing else.
func endsWithOneLine(status int) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, _ bool, args []string) {
		var exit *exec.ExitError
		if err := ts.Exec("lotka", args[1:]...); !errors.As(err, &exit) || exit.ExitCode() != status {
			ts.Fatalf("got %v, want exit status %d", err, status)
		}
		lines := strings.Split(strings.TrimSuffix(ts.ReadFile("stderr"), "\n"), "\n")
		if status == 2 && (len(lines) != 1 || ts.ReadFile("stdout") != "") {
			ts.Fatalf("a refusal is one line on stderr")
		}
		if !regexp.MustCompile("^lotka: .*" + args[0]).MatchString(lines[len(lines)-1]) {
			ts.Fatalf("the error does not match %q", args[0])
		}
	}
}

// sameRun is "[!] same-run DIR DIR": both have one state_digest and one series.csv.
func sameRun(ts *testscript.TestScript, negated bool, args []string) {
	difference, err := differenceOf(folder.Dir(ts.MkAbs(args[0])), folder.Dir(ts.MkAbs(args[1])))
	ts.Check(err)
	if (difference != "") != negated {
		ts.Fatalf("the runs' difference is %q", difference)
	}
}

func differenceOf(a, b folder.Dir) (string, error) {
	recordA, errA := a.Record()
	recordB, errB := b.Record()
	seriesA, errC := os.ReadFile(a.Path(folder.SeriesFile))
	seriesB, errD := os.ReadFile(b.Path(folder.SeriesFile))
	switch err := errors.Join(errA, errB, errC, errD); {
	case err != nil:
		return "", err
	case recordA.StateDigest == "":
		return "", errors.New("there is no state_digest")
	case recordA.StateDigest != recordB.StateDigest:
		return "state_digest", nil
	case string(seriesA) != string(seriesB):
		return folder.SeriesFile, nil
	}
	return "", nil
}

// holdsState is "holds FILE.npy DIR": the file's data hash to the run's state_digest.
func holdsState(ts *testscript.TestScript, _ bool, args []string) {
	record, err := folder.Dir(ts.MkAbs(args[1])).Record()
	ts.Check(err)
	_, data, _ := strings.Cut(ts.ReadFile(args[0]), " \n")
	if sum := sha256.Sum256([]byte(data)); hex.EncodeToString(sum[:]) != record.StateDigest {
		ts.Fatalf("%s does not hash to the state_digest", args[0])
	}
}

// isPNG is "is-png FILE...".
func isPNG(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args {
		_, err := png.Decode(strings.NewReader(ts.ReadFile(name)))
		ts.Check(err)
	}
}

// standIn is "stand-in": from then on, lotka sees the devices that $STAND_IN describes.
func standIn(ts *testscript.TestScript, _ bool, _ []string) {
	ts.Check(opengltest.BuildStandIn(ts.MkAbs(".")))
	ts.Setenv("LD_LIBRARY_PATH", ts.MkAbs("."))
}

// flipBit is "flip-bit FILE OFFSET".
func flipBit(ts *testscript.TestScript, _ bool, args []string) {
	data := []byte(ts.ReadFile(args[0]))
	offset, err := strconv.Atoi(args[1])
	ts.Check(err)
	data[offset] ^= 2
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o666))
}

// cutInHalf is "cut FILE".
func cutInHalf(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(len(ts.ReadFile(args[0]))/2)))
}
