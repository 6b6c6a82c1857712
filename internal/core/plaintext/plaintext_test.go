package plaintext

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingAndLineEndGivesOneText(t *testing.T) {
	// It is long enough for line ends to fall on the edges of buffers.
	want := strings.Repeat("t,Räuber\n0,1\n", 2000)
	for _, scheme := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r", "\r\n", "\r\r\n"} {
			saved, _ := scheme.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end) + "\x1a"))
			text, err := NewReader(iotest.OneByteReader(bytes.NewReader(saved)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := io.ReadAll(text); string(got) != want || err != nil {
				t.Errorf("%v with %q gives %.30q: %v", scheme, end, got, err)
			}
		}
	}
}

func TestWhatIsNotTextIsNamed(t *testing.T) {
	for data, want := range map[string]string{`{\rtf1\ansi`: "rich text", "PK\x03\x04\x14\x00": "workbook", "\x93NUMPY\x01\x00": "not a text file"} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}
