package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// maxHeader is the longest header that format 1 can hold. An array of numbers needs about 120 bytes.
const maxHeader = 1<<16 - 1

const saveAgain = "write it with numpy.save"

// header is what a file says of its array.
type header struct {
	number  numberType
	fortran bool
	axes    []int
	// start is the offset of the first value in the file.
	start int64
}

// The header is a Python dictionary, whose keys may come in any order.
var (
	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([^'"]*)['"]`)
	recordsEntry = regexp.MustCompile(`['"]descr['"]\s*:\s*\[`)
	orderEntry   = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

// readHeader also checks that a file of this size holds just the array that it describes.
func readHeader(r io.ReaderAt, size int64) (header, error) {
	text, start, err := headerText(r, size)
	if err != nil {
		return header{}, err
	}
	if recordsEntry.MatchString(text) {
		return header{}, errors.New("it holds records with named fields: save one field, as a plain array of numbers")
	}
	descr, order, shape := descrEntry.FindStringSubmatch(text), orderEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return header{}, errors.New("its header lacks descr, fortran_order or shape: " + saveAgain)
	}
	h := header{fortran: order[1] == "True", start: start}
	if h.number, err = parseNumberType(descr[1]); err != nil {
		return h, err
	}
	var values int64
	if h.axes, values, err = parseAxes(shape[1]); err != nil {
		return h, err
	}
	switch needed, held := values*int64(h.number.size), size-start; {
	case held < needed:
		return h, fmt.Errorf("it is cut short: shape %s needs %d bytes of data and it has %d; copy or save it again", tuple(h.axes), needed, held)
	case held > needed:
		return h, fmt.Errorf("it has %d bytes after its array of shape %s: save one array to a file, and copy it as binary", held-needed, tuple(h.axes))
	}
	return h, nil
}

func headerText(r io.ReaderAt, size int64) (text string, end int64, err error) {
	opening := make([]byte, min(size, 12))
	if err := readAt(r, opening, 0); err != nil {
		return "", 0, err
	}
	if !bytes.HasPrefix(opening, []byte(magic)) {
		return "", 0, notNPY(opening)
	}
	cutShort := errors.New("it is cut short in its header: copy or save it again")
	if len(opening) < 12 {
		return "", 0, cutShort
	}
	var start, length int64
	switch major := opening[6]; major {
	case 1:
		start, length = 10, int64(binary.LittleEndian.Uint16(opening[8:]))
	case 2, 3:
		start, length = 12, int64(binary.LittleEndian.Uint32(opening[8:]))
	default:
		return "", 0, fmt.Errorf("it has format version %d.%d: versions 1 to 3 can be read", major, opening[7])
	}
	if length > maxHeader {
		return "", 0, fmt.Errorf("its header claims %d bytes, and the limit is %d: %s", length, maxHeader, saveAgain)
	}
	if start+length > size {
		return "", 0, cutShort
	}
	data := make([]byte, length)
	err = readAt(r, data, start)
	return string(data), start + length, err
}

// notNPY names the files that are taken for a .npy file most often.
func notNPY(opening []byte) error {
	switch text := string(opening); {
	case text == "":
		return errors.New("it is empty: " + saveAgain)
	case strings.HasPrefix(text, "PK"):
		return errors.New("it is a .npz archive: save the one array with numpy.save, not savez")
	case strings.HasPrefix(text, "\x1f\x8b"):
		return errors.New("it is compressed: unpack it with gunzip")
	default:
		return errors.New("it is not a .npy file: " + saveAgain + ", not savetxt, tofile or pickle")
	}
}

func parseAxes(text string) (axes []int, values int64, err error) {
	const mostAxes, mostValues = 4, 2 * lattice.MaxSites
	fields := strings.Fields(strings.ReplaceAll(text, ",", " "))
	if len(fields) == 0 || len(fields) > mostAxes {
		return nil, 0, fmt.Errorf("its shape %.60q has %d axes: expected [z][y][x], [y][x] or [x]", "("+text+")", len(fields))
	}
	values = 1
	for _, field := range fields {
		// Python 2 wrote 64L.
		length, err := strconv.ParseInt(strings.TrimSuffix(field, "L"), 10, 64)
		if length > mostValues/values {
			return nil, 0, fmt.Errorf("its shape %.100q is past the limit of 2^46 sites: use a smaller array", "("+text+")")
		}
		if err != nil || length < 1 {
			return nil, 0, fmt.Errorf("its shape is %.60q: expected lengths of 1 or more", "("+text+")")
		}
		axes, values = append(axes, int(length)), values*length
	}
	return axes, values, nil
}

// readAt fills dst. A ReaderAt may report the end of the file along with the last byte.
func readAt(r io.ReaderAt, dst []byte, offset int64) error {
	if n, err := r.ReadAt(dst, offset); n < len(dst) {
		return err
	}
	return nil
}
