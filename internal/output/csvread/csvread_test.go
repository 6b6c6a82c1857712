package csvread

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

func readAll(text string, names ...string) (values []float64, err error) {
	columns := []Column{{"t", true}}
	for _, name := range names {
		columns = append(columns, Column{Name: name})
	}
	rows, err := NewReader(strings.NewReader(text), columns)
	for err == nil {
		var row Row
		if row, err = rows.Next(); err == nil {
			values = append(values, row.Values...)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return values, err
}

func TestOneTableInManyForms(t *testing.T) {
	want := []float64{0, 0.125, 0.5, 1000, 0.007, 1.125}
	for name, text := range map[string]string{
		"clean":            "t,a,b\n0,0.125,0.5\n1000,0.007,1.125\n",
		"no last line end": "t,a,b\n0,0.125,0.5\n1000,0.007,1.125",
		"swapped":          "b,t,a\n0.5,0,0.125\n1.125,1000,0.007\n",
		"more columns":     "t,sum,a,b,note\n0,9,0.125,0.5,\"two\nlines\"\n1000,9,0.007,1.125\n",
		"a remark beside":  "t,a,b\n0,0.125,0.5,start\n1000,0.007,1.125\n",
		"German":           "sep=;\r\nt;a;b;;\r\n0;0,125;0,5;;\r\n;;;;\r\n1.000;7,00E-03;1,125;;\r\n",
		"French":           "t\ta\tb\n0\t12,5\u00a0%\t50 %\n1\u202f000\t0,7 %\t112,5 %\n",
		"English":          "\"T\",\"A\",\"B\"\n\"0\",\"12.5%\",\"0.50\"\n\"1,000\",\"0.7%\",\"1.125\"\n",
		"three decimals":   "t,a,b\n0.000,0.125,0.500\n\"1,000.000\",0.007,1.125\n",
		"quoted commas":    "t,a,b\n0,\"0,125\",\"0,5\"\n1000,\"0,007\",\"1,125\"\n",
		"title and total":  "a and b over t\n\"unclosed\n\nt,a,b\nsteps,-,-\n0,0.125,0.5\n\n1000,0.007,1.125\nmean,0.066,0.8\n,0.1,0.2\n",
		"pandas":           ",t,a,b\n0,0.0,0.125,0.5\n1,1000.0,0.007,1.125\n",
		"R's write.csv":    "\"\",\"t\",\"a\",\"b\"\n\"1\",0,0.125,0.5\n\"2\",1e+03,0.007,1.125\n",
		"R's write.table":  "\"t\" \"a\" \"b\"\n\"1\" 0 0.125 0.5\n\"2\" 1000 0.007 1.125\n",
		"R's, of a part":   "\"t\" \"a\" \"b\"\n\"11\" 0 0.125 0.5\n\"12\" 1000 0.007 1.125\n",
		"R's, unquoted":    "t,a,b\n1,0,0.125,0.5\n2,1000,0.007,1.125\n",
		"NumPy":            "# t a b\n0.0e+00 1.25e-01 5.0e-01\n1.0e+03 7.0e-03 1.125e+00\n",
		"aligned":          "   t ,     a ,     b\n   0 , 0.125 ,   0.5\n1000 , 0.007 , 1.125\n",
		"joined":           "t,a,b\n0,0.125,0.5\nt,b,a\n1000,1.125,0.007\n",
	} {
		if got, err := readAll(text, "a", "b"); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestLetterCaseTellsNamesApart(t *testing.T) {
	if got, err := readAll("s,T,S,t\n1,2,3,4\n", "T", "S", "s"); err != nil || !slices.Equal(got, []float64{4, 2, 3, 1}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"\n":                                       "it is empty",
		"0,1,2\n":                                  `no header t,a,b: line 1 is "0,1,2"`,
		"title\nt,a\n0,1\n":                        "no column b: the header on line 2",
		"t,a,\xe9\n":                               "not UTF-8",
		"t,a,b,a\n":                                "two columns named a",
		"title\nt,a,b\n\n0,1\n":                    "line 4 has no value for b",
		"t,a,b\n0,0,5,0,25\n":                      "line 2 has 5 cells, but the header has 3, as when commas",
		"t a b\n1 0.5 0.25 9\n":                    "line 2 has 4 cells",
		"t,a,b\n\"1\",\"2\",\"3\",\"4\"\n":         "line 2 has 4 cells",
		"t,a,b\n0,1,#DIV/0!\n":                     `line 2 has b = "#DIV/0!", which is not a number`,
		"t;a;b\n0;1;2.257.937.076\n":               "separators between thousands",
		"t,a,b\n0,0.5,\"1,250\"\n":                 "separators between thousands",
		"t,a,b\n0,1,2\n1,1,2,\"x\n2,1,2":           "line 3 has a quote without its partner",
		"t,a,b\n" + strings.Repeat("1", 3*maxLine): "line 2 is too long",
	} {
		if _, err := readAll(text, "a", "b"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}
