package shardfile

import "strings"

// An Option adjusts a call. One that does not concern the call has no effect.
type Option func(*job)

// Overwrite lets Split replace the shards in its folders, and Join its output.
// What was there stays until its replacement is complete and synced.
func Overwrite() Option { return func(j *job) { j.overwrite = true } }

// WithFolders adds folders to the one that a call names. Split spreads the shards
// over them all, so that any one can be lost. The other calls take them in any
// order, and some may be empty or missing.
func WithFolders(dirs ...string) Option {
	return func(j *job) { j.paths = append(j.paths, dirs...) }
}

// Survive has Split place the shards so that any n of its folders can be lost. It
// proves that before it writes, and refuses a shape that cannot do it with an error
// that wraps an [erasure.PlacementError]. The default is 1 for several folders, and 0 for one.
// Verify, given it, tries as hard as Split does to prove that n folders can be lost.
func Survive(n int) Option { return func(j *job) { j.survive = &n } }

// AddParity lets Split write more parity shards than it is given, where those cannot
// survive the loss of its folders. It adds as few as it can, which may leave no margin
// for a bad block beside a lost folder. The [Set] that it returns has the count.
func AddParity() Option { return func(j *job) { j.addParity = true } }

// WithCodeVersion chooses the version of the storage code that Split writes, as
// [erasure.WithVersion] does. The default is 1. The other calls read either.
func WithCodeVersion(version int) Option { return func(j *job) { j.codeVersion = version } }

// Partial lets Join and JoinTo write what they can of an original that is partly
// lost. The error is then a [*PartialError]. If nothing can be had, or the data
// fails the original's checksum with no sign of where, it is still a [*LostError].
func Partial() Option { return func(j *job) { j.partial = true } }

// WithWarnings has warn called with what does not stop a call, but leaves the data
// less safe than its owner may think: folders on one device, a folder that cannot be
// read, no margin beyond the lost folders, a set that another has replaced, links that give
// way to files, a file system that keeps no permissions.
// The messages are for people, and may change.
//
// Without this option they are dropped, except that of links that give way to files,
// which goes to the standard logger of package log.
func WithWarnings(warn func(message string)) Option { return func(j *job) { j.warnings = warn } }

// WithSet picks a set, by its ID or the start of it, in a folder that holds several.
// It also lets Repair remove all shards of the sets that this one has replaced.
func WithSet(id string) Option { return func(j *job) { j.setPrefix = strings.ToLower(id) } }

// WithWorkers works on up to n stripes at once. The default is 1, and 0 means
// GOMAXPROCS. There are never more workers than fit in 96 MiB.
func WithWorkers(n int) Option { return func(j *job) { j.workers.Count = n } }

// WithProgress has report called after each stripe, one call at a time, with the
// number of the original's bytes that a stage has passed. A total of 0 is unknown.
func WithProgress(report func(stage string, done, total int64)) Option {
	return func(j *job) { j.workers.Progress = report }
}
