// Package shardfile keeps a file as erasure-coded shards, in one folder or on several
// disks, and gets it back when some of them are missing or damaged.
//
// [Split] writes one file per shard. Each describes itself and the set that it
// belongs to, so shards are known by their content, whatever their names. The
// original is cut into stripes, and each shard holds one block of every stripe
// under its own checksum: a bad block costs that block alone. [Join] restores
// the original, [Verify] lists the damage and [Repair] undoes it.
//
// Each call names one folder, and [WithFolders] adds more.
//
// The code is that of package erasure, which is not MDS: of the losses that are
// no larger than the parity count, a few cannot be repaired. The checksums
// detect accidents, not forgery.
//
// A call that fails, is cancelled or is killed has lost nothing.
// docs/shard-format.md specifies the files and the order of the writes.
package shardfile

// The four commands are the files of that name. They stand on the packages in internal:
//
//	format  the stored bytes and names
//	folder  folders, their locks and entries, and the limit on open files
//	commit  which set is current, and the one protocol that changes it
//	pass    the stripes of a set through workers
//	reader  blocks out of whatever files hold them, and what is wrong with those
//	spread  how many folders can be lost, and where missing shards should go
