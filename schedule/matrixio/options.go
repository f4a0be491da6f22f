package matrixio

import "strings"

// An Option supplies what a file does not say. One that does not apply to the
// file is an error. With an argument of zero, "" or nil it does nothing, but
// for [IndexBase].
type Option func(*reader)

// Lift gives the lifting size of a base matrix. In 3GPP's table it also picks the set of shifts.
func Lift(z int) Option { return func(rd *reader) { rd.Lift = z } }

// ScaleFrom says that the shifts are for lifting size z0, and are scaled to that
// of [Lift] as in WiMAX: s becomes ⌊s·z/z0⌋. Without it they are reduced modulo z.
func ScaleFrom(z0 int) Option { return func(rd *reader) { rd.ScaleFrom = z0 } }

// Length gives the codeword length of an address table, or of index lists that
// leave the last columns empty.
func Length(n int) Option { return func(rd *reader) { rd.Length = n } }

// IndexBase says whether the indexes in the formats "rows", "columns", "pairs"
// and "sets" count from 0 or from 1. It is needed unless one of them is 0.
// In a base matrix, 1 says that 0 is a zero block and the shifts count from 1.
func IndexBase(base int) Option { return func(rd *reader) { rd.IndexBase = &base } }

// Transpose exchanges the rows and columns of what was read.
func Transpose() Option { return func(rd *reader) { rd.Transpose = true } }

// Variable chooses among the tables of a source file, or the variables of a
// MATLAB, Octave or .npz file. A member is named as "code.H" or "codes{2}", and
// the second of several tables with one name as "H@2".
func Variable(name string) Option { return func(rd *reader) { rd.Variable = name } }

// As names the format in place of the guess: "alist", "atsc", "base",
// "columns", "dense", "dvb", "mat", "mtx", "npy", "npz", "octave", "pairs",
// "pchk", "qc", "rows" or "sets".
func As(format string) Option { return func(rd *reader) { rd.Format = strings.ToLower(format) } }

// Notes has report called, after a successful read, with each line that the
// user should see: that the matrix may be transposed, say, or that a part of
// the file was left out.
func Notes(report func(note string)) Option { return func(rd *reader) { rd.report = report } }

// Punctured has report called, after a successful read, with the columns that
// the puncturing line of a .qc file marks as not sent, in rising order. It is
// not called for a file without such a line. The matrix keeps those columns.
func Punctured(report func(columns []int)) Option {
	return func(rd *reader) { rd.reportPunctured, rd.WantsPunctured = report, report != nil }
}

// Progress has report called now and then while a construction runs, with the
// work done and the total, in no stated unit.
func Progress(report func(done, total int)) Option {
	return func(rd *reader) { rd.progress = report }
}

// A Size says how large a matrix and its reading are.
type Size struct {
	Rows, Columns, Ones int   // all 0 until they are known
	Bytes               int64 // an estimate of the memory that reading it takes
}

// Admit has check called before each step that takes memory in proportion to
// the file or the matrix. If it returns an error, the read ends with that error.
func Admit(check func(Size) error) Option {
	return func(rd *reader) {
		if rd.Admit = nil; check != nil {
			rd.Admit = func(rows, columns, ones int, bytes int64) error { return check(Size{rows, columns, ones, bytes}) }
		}
	}
}

// OptionNames has errors and notes call the options as the caller's users know
// them, such as by the flags of a command. name gets the name of a function of
// this package, and its argument or "": "Lift" and "", or "As" and "rows".
func OptionNames(name func(function, argument string) string) Option {
	return func(rd *reader) { rd.OptionName = name }
}
