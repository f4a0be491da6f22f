package words

import (
	"cmp"
	"slices"
)

// A segment is count ops in a row along a strand, from op on, that run as one instruction.
type segment struct{ op, count int32 }

// An orderer reorders ops within their dependencies, for two reasons. Ops of one
// arity run together, because a kernel's only unpredictable branch is on arity.
// And the ops of a strand wait for each other, so that they can be fused.
type orderer struct {
	f        *flow
	strands  strands
	segments []segment

	readers [][]int32 // by op: the ops that read its result
	waiting []int32   // by op: sources yet to be computed; −1 once it is placed
	first   int32     // the earliest op yet to be placed
	ready   int       // ops in byArity that are not yet placed
	woken   int32     // one of those that the latest segment made ready, or −1
	horizon int32     // ops from here on are held back, to keep the program's locality

	byArity [arityClasses][]int32 // ready ops outside strands, and some that have been placed

	head    []int32 // by op: the first of its strand
	unready []int32 // by head: ops of the strand that are still waiting
	whole   []int32 // heads of strands that are all ready
	urgent  []int32 // ops in strands, those that most others depend on first
}

const arityClasses = 64

// orderWindow is how far an op may move to join others of its arity: enough for
// long runs, and little enough to leave temporaries in the cache.
const orderWindow = 1024

// A chain is a series of ops that each read the result of the one before. Loading a
// result that was just stored takes a dozen cycles, and with at most fewChains ops ready
// there is nothing else to do meanwhile. It is then faster to follow one chain, whose
// results stay in registers.
const fewChains = 2

// reorder returns an order for f. Without strands, ops stay near their places.
func reorder(f *flow, s strands) []segment {
	window := orderWindow
	if s.next != nil {
		window = len(f.Dst)
	}
	o := &orderer{f: f, strands: s, woken: -1, segments: make([]segment, 0, len(f.Dst))}
	o.findReaders()
	o.countStrands()
	for class := 0; ; {
		if o.woken >= 0 && o.ready <= fewChains {
			o.place(o.woken, 1)
			continue
		}
		if queue := o.byArity[class]; len(queue) > 0 {
			if o.byArity[class] = queue[1:]; o.waiting[queue[0]] == 0 {
				o.place(queue[0], 1)
			}
			continue
		}
		for int(o.first) < len(f.Dst) && o.waiting[o.first] < 0 {
			o.first++
		}
		if int(o.first) == len(f.Dst) {
			return o.segments
		}
		for ; int(o.horizon) < len(f.Dst) && int(o.horizon-o.first) < window; o.horizon++ {
			if o.waiting[o.horizon] == 0 && !s.has(o.horizon) {
				o.enqueue(o.horizon)
			}
		}
		for c, queue := range o.byArity {
			if len(queue) > len(o.byArity[class]) {
				class = c
			}
		}
		if len(o.byArity[class]) == 0 {
			o.placeStrand()
		}
	}
}

func (o *orderer) findReaders() {
	f := o.f
	o.readers, o.waiting = make([][]int32, len(f.Dst)), make([]int32, len(f.Dst))
	room := make([]int32, len(f.Srcs))
	for i, dst := range f.Dst {
		reads := f.slots.Values[dst].Left
		o.readers[i], room = room[:0:reads], room[reads:]
		for _, src := range f.sources(int32(i)) {
			if p := f.producer[src]; p >= 0 {
				o.readers[p] = append(o.readers[p], int32(i))
				o.waiting[i]++
			}
		}
	}
}

func (o *orderer) countStrands() {
	if o.strands.next == nil {
		return
	}
	count := int32(len(o.f.Dst))
	o.head, o.unready = make([]int32, count), make([]int32, count)
	for head := range count {
		if !o.strands.has(head) || o.strands.prev[head] >= 0 {
			continue
		}
		for i := head; i >= 0; i = o.strands.next[i] {
			o.head[i] = head
			o.unready[head] += min(o.waiting[i], 1)
			o.urgent = append(o.urgent, i)
		}
		if o.unready[head] == 0 {
			o.whole = append(o.whole, head)
		}
	}
	height := make([]int32, count)
	for i := count - 1; i >= 0; i-- {
		for _, reader := range o.readers[i] {
			height[i] = max(height[i], height[reader]+1)
		}
	}
	slices.SortStableFunc(o.urgent, func(a, b int32) int { return cmp.Compare(height[b], height[a]) })
}

func (o *orderer) enqueue(i int32) {
	srcs := o.f.sources(i)
	class := min(2*len(srcs), arityClasses-2)
	if o.f.IsTemp(o.f.Dst[i]) || slices.ContainsFunc(srcs, o.f.IsTemp) {
		class++ // the kernels take another path for these
	}
	o.byArity[class] = append(o.byArity[class], i)
	o.ready++
}

// placeStrand places a strand that is all ready, or else the part of one that
// the rest of the program waits for most.
func (o *orderer) placeStrand() {
	if len(o.whole) > 0 {
		head := o.whole[0]
		o.whole = o.whole[1:]
		for i := head; i >= 0; i = o.strands.next[i] {
			if o.waiting[i] == 0 {
				o.placeAround(i)
			}
		}
		return
	}
	for o.waiting[o.urgent[0]] < 0 {
		o.urgent = o.urgent[1:]
	}
	// This op is ready: whatever it waited for would be more urgent, or outside
	// the strands and placed by now.
	o.placeAround(o.urgent[0])
}

// placeAround fuses the ready op i with its ready neighbours.
func (o *orderer) placeAround(i int32) {
	s := o.strands
	for s.prev[i] >= 0 && o.waiting[s.prev[i]] == 0 {
		i = s.prev[i]
	}
	count := int32(0)
	for j := i; j >= 0 && o.waiting[j] == 0; j = s.next[j] {
		count++
	}
	o.place(i, count)
}

func (o *orderer) place(i, count int32) {
	o.segments, o.woken = append(o.segments, segment{i, count}), -1
	if !o.strands.has(i) {
		o.ready--
	}
	for {
		o.waiting[i] = -1
		for _, reader := range o.readers[i] {
			if o.waiting[reader]--; o.waiting[reader] == 0 {
				o.wake(reader)
			}
		}
		if count--; count == 0 {
			return
		}
		i = o.strands.next[i]
	}
}

func (o *orderer) wake(i int32) {
	if o.strands.has(i) {
		head := o.head[i]
		if o.unready[head]--; o.unready[head] == 0 {
			o.whole = append(o.whole, head)
		}
	} else if i < o.horizon {
		o.woken = i
		o.enqueue(i)
	}
}
