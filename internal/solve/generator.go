package solve

import (
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
)

// FromGenerator solves a loss of a code whose first columns are the data, and whose
// others are given by the rows of a dense generator. It returns a row for each wanted
// column, with a coefficient for each input. The inputs are, in rising order, the known
// columns that are not linear combinations of earlier known ones.
func FromGenerator(generator [][]byte, data int, unknown, wanted []int) (inputs []int, rows [][]byte, err error) {
	isUnknown := indexes.Set(data+len(generator), unknown)
	lost := indexes.Where[int](isUnknown[:data], true)
	inputs = indexes.Where[int](isUnknown[:data], false)

	// A vector has a coefficient for each lost data column, and then one for each input.
	width, order := padded(len(lost)+data), slices.Concat(lost, inputs)
	vectors := make([]byte, (len(wanted)+1)*width)
	var relations lu
	relations.reset(width, len(lost))
	// express writes a column in terms of the data, and then puts inputs in the place of
	// lost data as far as the relations allow. It reports whether no lost data is left.
	express := func(vector []byte, column int) bool {
		if column < data {
			vector[slices.Index(lost, column)] = 1
		} else {
			for i, j := range order {
				vector[i] = generator[column-data][j]
			}
		}
		relations.reduce(vector)
		return firstNonzero(vector[:len(lost)]) < 0
	}
	for column := data; column < len(isUnknown) && len(inputs) < data; column++ {
		vector := vectors[len(wanted)*width:]
		if clear(vector); !isUnknown[column] && !express(vector, column) {
			vector[len(lost)+len(inputs)] = 1
			relations.add(vector)
			inputs = append(inputs, column)
		}
	}

	var undetermined []int
	for i, column := range wanted {
		vector := vectors[i*width:][:width]
		if !express(vector, column) {
			undetermined = append(undetermined, column)
		}
		rows = append(rows, vector[len(lost):][:len(inputs)])
	}
	if undetermined != nil {
		return nil, nil, &Undetermined{Columns: undetermined, Missing: data - len(inputs)}
	}
	return inputs, rows, nil
}
