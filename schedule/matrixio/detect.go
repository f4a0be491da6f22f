package matrixio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/schedule/tanner"
)

// readGuessed reads decoded text in the format that it looks like. If that
// fails, the error names every other reading that the text fits.
func (rd *reader) readGuessed(text []byte) (*tanner.Graph, error) {
	name, err := rd.guess(text)
	if err != nil {
		return nil, err
	}
	f, err := formatNamed(name)
	if err != nil {
		return nil, err
	}
	misapplied := rd.checkOptions(f.title, f.takes)
	if err = misapplied; err == nil {
		var h *tanner.Graph
		// Whoever gave such an option knows the format, and wants to hear what is wrong with the file.
		if h, err = f.read(rd, text); err == nil || rd.lift != 0 || rd.length != 0 || isLimit(err) {
			return h, err
		}
	}
	if name == "mtx" || name == "octave" || name == "dense" && (isPacked(text) || rd.surveyed.holdsBits()) {
		return nil, err
	}
	names, hints := rd.readings(text)
	if len(names) > 0 && (names[0] == name || names[0] == "base" && (name == "dense" || name == "qc")) && !slices.Contains(names, "rows") {
		// The error is about the first reading, or hints at it already.
		if len(names) > 1 {
			err = fmt.Errorf("%w; the file also reads %s", err, strings.Join(hints[1:], ", or "))
		}
		return nil, err
	}
	switch all := strings.Join(hints, ", or "); {
	case len(names) == 0:
		return nil, err
	case misapplied != nil:
		return nil, fmt.Errorf("an option does not apply to the file as it stands, which reads %s", all)
	default:
		return nil, errorAt(rd.surveyed.all.line, "this is no matrix of 0s and 1s, and the file does not say what its numbers are; it reads %s", all)
	}
}

// guess tells the format of decoded text. Two formats announce themselves.
// The others are bare numbers, and differ in their first rows:
//
//	alist        2 or 3 numbers and then 2, or those four together
//	qc           3 numbers, the first of them the length of the next row
//	sets         rows that start with the places of blocks, in order
//	dense, base  rows of one length
//	dvb          rows of any length, with numbers in the hundreds
//
// A wrong guess of alist or qc cannot pass unseen, as both state their size.
func (rd *reader) guess(text []byte) (string, error) {
	switch {
	case marketBanner(text) != nil:
		return "mtx", nil
	case isOctave(text):
		return "octave", nil
	case isPacked(text):
		return "dense", nil
	case rd.startsAsAlist(text):
		return "alist", nil
	}
	t, err := rd.survey(text)
	if err != nil {
		return "", err
	}
	first, rest, values := t.first, &t.rest, t.values(frame{})
	f, stated := t.baseFrame()
	ragged := t.body(f).raggedLine != 0
	alistHead := (len(first) == 2 || len(first) == 3) && first[0] > 0 && rest.width == 2 && rd.length == 0
	switch {
	case t.fitsQC(), t.startsAsQC() && rest.width > 3 && stated == 0:
		return "qc", nil
	// Two columns of a matrix look like the head of an alist until a row has another length.
	case alistHead && stated == 0 && (t.all.raggedLine != 0 || rd.lift == 0 && values.low >= 0 && values.high > 1 && first[0] > 1):
		return "alist", nil
	case rd.lift == 0 && t.holdsBits():
		return "dense", nil
	case rd.length != 0 && (values.low >= 0 || rd.fits("dvb", text)):
		return "dvb", nil
	case t.listsBlocks():
		return "sets", nil
	case rd.lift == 0 && values.low < 0 && rd.listsRatherThanShifts(text):
	case values.low < 0, t.all.sumLine != 0, rd.lift != 0 && (!ragged || values.high <= max(maxSetsLift, rd.lift) || t.all.mixed != 0):
		return "base", nil
	case ragged && values.high >= dvbGroup:
		return "dvb", nil
	}
	return "dense", nil
}

// listsRatherThanShifts reports whether the surveyed text reads as lists, and
// is unlike any base matrix: its rows start with their counts, or they are so
// many that no message bits would be left.
func (rd *reader) listsRatherThanShifts(text []byte) bool {
	t := rd.surveyed
	if t.all.rows < 3 || rd.transpose {
		return false
	}
	if c := (&listTable{table: t}).census(); t.all.rows <= t.all.width && c.counted < t.all.rows {
		return false
	}
	return rd.fits("rows", text) || rd.fits("pairs", text) || rd.fits("dvb", text)
}

// startsAsAlist knows most alists by their first three rows, which spares a large one the survey.
func (rd *reader) startsAsAlist(text []byte) bool {
	s := scanner{text: text}
	var first []int
	var widths [3]int
	for i := 0; i < len(widths) && s.next(); i++ {
		if widths[i] = len(s.row); i == 0 {
			first = slices.Clone(s.row[:min(len(s.row), 2)])
		}
	}
	switch {
	case widths[0] < 2 || widths[0] > 4 || first[0] < 1 || widths[2] == 0:
		return false
	case widths[0] == 4:
		return rd.length == 0 && widths[1] == first[0] && widths[1] != 4 && widths[2] == first[1] || first[0] > 1 && rd.fits("alist", text)
	}
	// A short address table may start so too.
	return widths[1] == 2 && widths[2] != 2 && (rd.length == 0 || widths[2] == first[0])
}

// A lackError says that the file is in order, but an option must add what it does not say.
type lackError struct{ error }

func lacks(line int, format string, args ...any) error {
	return lackError{errorAt(line, format, args...)}
}

// try reads text in the named format without any options, and drops the result.
func (rd *reader) try(name string, text []byte) error {
	f, err := formatNamed(name)
	if err != nil {
		return err
	}
	trial := &reader{max: rd.max, admit: rd.admit, held: rd.held, surveyed: rd.surveyed, trial: true}
	_, err = f.read(trial, text)
	rd.surveyed = trial.surveyed
	return err
}

// fits reports whether text reads in the named format, given the options that it lacks.
func (rd *reader) fits(name string, text []byte) bool {
	err := rd.try(name, text)
	lacking := errors.As(err, new(lackError))
	return err == nil || lacking
}

// readings returns the formats that text fits among those that cannot be told
// for sure, and for each a hint at how to ask for it.
func (rd *reader) readings(text []byte) (names, hints []string) {
	t, err := rd.survey(text)
	if err != nil {
		return nil, nil
	}
	offer := func(name, what, how string) {
		err := rd.try(name, text)
		lacking := errors.As(err, new(lackError))
		if how == "" {
			if how = rd.optionWith(optionAs, name); lacking {
				how += " and " + rd.option(optionIndexBase)
			}
		}
		if err == nil || lacking {
			names, hints = append(names, name), append(hints, fmt.Sprintf("as %s with %s", what, how))
		}
	}
	if t.listsBlocks() {
		offer("sets", "the row, column and shifts of each block", rd.option(optionLift))
	} else if !rd.listsRatherThanShifts(text) {
		offer("base", "a base matrix", rd.option(optionLift))
	}
	if t.values(frame{}).high >= dvbGroup {
		offer("dvb", "a DVB address table", rd.option(optionLength))
	}
	offer("pairs", "pairs of a row and a column", "")
	offer("rows", "the columns of each row", "")
	offer("columns", "the rows of each column", "")
	return names, hints
}
