package shardfile

// A Set describes the shards that one call of Split wrote.
type Set struct {
	ID        string `json:"id"`        // 32 hexadecimal digits, drawn at random
	Data      int    `json:"data"`      // shards
	Parity    int    `json:"parity"`    // shards
	Length    int64  `json:"length"`    // of the original, in bytes
	BlockSize int    `json:"blockSize"` // in bytes; the blocks of the last stripe may be shorter
	Stripes   int64  `json:"stripes"`
	ShardSize int64  `json:"shardSize"` // of each file, in bytes
}

// A Status is the verdict on a set.
type Status string

// The verdicts.
const (
	Intact     Status = "intact"     // every shard has a flawless file
	Repairable Status = "repairable" // there is damage, and Join and Repair will work
	Lost       Status = "lost"       // the original cannot be had from these files
)

// A Report describes a set and the folders that it is in.
type Report struct {
	Status Status `json:"status"`
	Set    Set    `json:"set"`

	// LostStripes counts the stripes that cannot be rebuilt, and Needed is the
	// least number of further good shards that the worst of them needs. If both
	// are 0 in a lost set, the data failed the original's checksum.
	LostStripes int64 `json:"lostStripes"`
	Needed      int   `json:"needed"`

	// Unreadable counts the damaged files that gave an error, such as a lack of
	// permission. Their content may be sound.
	Unreadable int `json:"unreadable"`

	Damage  []Finding `json:"damage"`  // Missing and Damaged, in the order of the shards
	Remarks []Finding `json:"remarks"` // the other kinds, which cost no protection

	CodeVersion int `json:"codeVersion"` // of the storage code

	// SurvivesFolders is a number of folders such that the original outlives the
	// loss of any that many, with the damage as it is. It is proven. Whether it is
	// 0 is exact, but a higher one may fall short where the combinations are too
	// many to try.
	SurvivesFolders int      `json:"survivesFolders"`
	Folders         []Folder `json:"folders"` // in the order given
}

// A Folder is one of those that a Report is about.
type Folder struct {
	Path   string `json:"path"`
	Shards int    `json:"shards"` // of which it has a flawless file
	Error  string `json:"error"`  // why it cannot be read; empty if it can
}

// A Kind says what a Finding is about.
type Kind string

// The kinds of finding. Later releases may add more.
const (
	Missing  Kind = "missing"  // a shard of which no file holds anything
	Damaged  Kind = "damaged"  // a file that holds a shard, but not flawlessly
	Misnamed Kind = "misnamed" // a flawless shard under another name than its own
	Spare    Kind = "spare"    // a further copy, flawless or not, of a shard that is safe
	Foreign  Kind = "foreign"  // a shard of another set, or of a later format
	Leftover Kind = "leftover" // an unfinished file of a Split or Repair
	Stray    Kind = "stray"    // anything else
)

// A Finding is one thing that is amiss in a folder, or does not belong there.
type Finding struct {
	Kind      Kind   `json:"kind"`
	Shard     int    `json:"shard"`     // its index, or -1 for a file that is not of the set
	File      string `json:"file"`      // its name, or with several folders its path; for Missing, the name it should have
	BadBlocks int64  `json:"badBlocks"` // that are wrong, unreadable or absent
	Detail    string `json:"detail"`    // for people; may be empty
}
