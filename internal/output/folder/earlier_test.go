package folder

import (
	"os"
	"path/filepath"
	"testing"
)

func TestATableIsKnownInAnyFormButUnchangedInOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.csv")
	for text, want := range map[string]Origin{
		"of,value\n\"a,b\",0.5\nc,\nd,1000000\ne,1e-07\n": Intact,
		"of,value\r\na,0.5\r\n":                           Edited,
		"\ufeffof,value\na,0.5\n":                         Edited,
		"of;value\na;0,5\n":                               Edited,
		"title\nof,value\na,0.5\n":                        Edited,
		"of,value\na,0.50\n":                              Edited,
		"of,value\na,\"0,5\"\n":                           Edited,
		"of,value\na,0.5,why?\n":                          Edited,
		"of,value\na,0.5\nb,why?\n":                       Edited,
		"of,price\na,0.5\n":                               Foreign,
		"":                                                Foreign,
	} {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if header, unchanged := InspectTable(path, "of", "value"); OriginOf(header != nil, unchanged) != want {
			t.Errorf("%q: got %q, %v", text, header, unchanged)
		}
	}
}
