package steady

import "strings"

// Remarks gathers warnings about columns, so that each is given once for all that share it.
type Remarks struct {
	texts []string
	names map[string][]string
}

// Add notes a remark about a column, unless it is empty.
func (r *Remarks) Add(name, text string) {
	if text == "" {
		return
	}
	if r.names == nil {
		r.names = map[string][]string{}
	}
	if r.names[text] == nil {
		r.texts = append(r.texts, text)
	}
	r.names[text] = append(r.names[text], name)
}

// Warnings returns a line for each remark, in the order of their first use.
func (r *Remarks) Warnings() (lines []string) {
	for _, text := range r.texts {
		lines = append(lines, "warning: "+strings.Join(r.names[text], ", ")+": "+text)
	}
	return lines
}
