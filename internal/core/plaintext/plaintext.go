// Package plaintext reads text as editors and spreadsheets save it: in UTF-8, UTF-16 or UTF-32, with
// or without a byte-order mark, and with the line ends of any system.
package plaintext

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// sniffBytes is how much of a file tells whether it is text.
const sniffBytes = 512

// NewReader passes text on as UTF-8, with no byte-order mark and \n at the end of each line. Bytes
// of another encoding become U+FFFD. It refuses a file that does not begin as plain text.
func NewReader(r io.Reader) (io.Reader, error) {
	raw := bufio.NewReader(r)
	head, err := raw.Peek(sniffBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	scheme := encodingOf(head)
	switch head, _ = scheme.NewDecoder().Bytes(head); { // These decoders replace what they cannot read.
	case bytes.HasPrefix(head, []byte(`{\rtf`)):
		return nil, errors.New("it is rich text, not plain text")
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return nil, errors.New("it is not a text file, but a workbook or another zip archive")
	case bytes.ContainsRune(head, 0):
		return nil, errors.New("it is not a text file")
	}
	// DOS ended files with Ctrl-Z.
	marks := runes.Predicate(func(r rune) bool { return r == '\ufeff' || r == '\x1a' })
	return transform.NewReader(raw, transform.Chain(scheme.NewDecoder(), runes.Remove(marks), lineEnds{})), nil
}

// Decode returns all that NewReader makes of data.
func Decode(data []byte) ([]byte, error) {
	text, err := NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(text)
}

// encodingOf goes by the byte-order mark, or else by the zeros in a first character from ASCII.
func encodingOf(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return unicode.UTF8
	}
	switch {
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[0] == 0, data[0] == 0xfe && data[1] == 0xff:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case data[1] == 0, data[0] == 0xff && data[1] == 0xfe:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	default:
		return unicode.UTF8
	}
}

// lineEnds turns \r, \r\n and the \r\r\n of a file that was converted twice into \n.
type lineEnds struct{ transform.NopResetter }

func (lineEnds) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for ; read < len(src); written++ {
		if written == len(dst) {
			return written, read, transform.ErrShortDst
		}
		char, width := src[read], 1
		if rest := src[read:]; char == '\r' {
			switch char = '\n'; {
			case len(rest) < 3 && !atEOF:
				return written, read, transform.ErrShortSrc
			case bytes.HasPrefix(rest, []byte("\r\n")):
				width = 2
			case bytes.HasPrefix(rest, []byte("\r\r\n")):
				width = 3
			}
		}
		dst[written], read = char, read+width
	}
	return written, read, nil
}
