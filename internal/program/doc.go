// Package program holds the one form of every job: a straight line of sums over
// GF(2) or GF(256). Solvers and constructions write it, and back ends read it.
//
// The package also has the passes that make a binary program shorter: Four-Russians
// tables, simplifying, and sharing sums. It knows nothing of H or of CPUs.
package program
