package jit

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// disassemble returns what GNU objdump makes of the code, one instruction a line. It knows
// nothing of this package's tables, and runs on CPUs that lack the instructions.
func disassemble(t *testing.T, code []byte) (lines []string) {
	t.Helper()
	if machines, _ := exec.Command("objdump", "-i").Output(); !strings.Contains(string(machines), "i386") {
		if os.Getenv("LDPC_EXPECT_OBJDUMP") != "" {
			t.Fatal("there is no GNU objdump for x86")
		}
		t.Skip("needs GNU objdump for x86")
	}
	file := filepath.Join(t.TempDir(), "code")
	if err := os.WriteFile(file, code, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("objdump", "-D", "-b", "binary", "-m", "i386:x86-64", "-M", "intel", "--no-show-raw-insn", file).Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile(`(?m)^ *[0-9a-f]+:\t(?:\{evex\} )?(.*)$`).FindAllStringSubmatch(string(out), -1) {
		lines = append(lines, strings.Join(strings.Fields(match[1]), " "))
	}
	return lines
}

// intel writes instructions in objdump's syntax, for code on four buffers without biases.
type intel struct{ Target }

var sizeNames = map[int]string{8: "QWORD", 16: "XMMWORD", 32: "YMMWORD", 64: "ZMMWORD"}

func register(r Reg, size int) string {
	return fmt.Sprint(map[int]string{8: "xmm", 16: "xmm", 32: "ymm", 64: "zmm"}[size], r)
}

func address(m memory, size int, kind string) string {
	base := [...]string{"rdx", "r9", "rbx", "rdi", "r8", "r10", "r11"}[m.buffer-carried]
	if m.offset != 0 {
		base += fmt.Sprintf("%+#x", m.offset)
	}
	return fmt.Sprintf("%s %s [%s]", sizeNames[size], kind, base)
}

func (s intel) operation(in inst) string {
	operands := []string{register(in.dst, s.Width)}
	for j, src := range in.sources() {
		if j > 0 || !in.op.is(destructive) {
			operands = append(operands, register(src, s.Width))
		}
	}
	if size := int(in.mem.size); size == s.Width {
		operands = append(operands, address(in.mem, size, "PTR"))
	} else if size > 0 {
		operands = append(operands, address(in.mem, size, "BCST"))
	}
	if in.op.is(immediate) {
		operands = append(operands, fmt.Sprintf("%#x", in.n))
	}
	return forms[in.op].name + " " + strings.Join(operands, ",")
}

func (s intel) transfer(in inst, mask byte) string {
	size := int(in.mem.size)
	name, masking := map[int]string{8: "vmovsd", 16: "vmovups", 32: "vmovups", 64: "vmovups"}[size], ""
	if name == "" {
		name, masking, size = "vmovdqu8", fmt.Sprintf("{k%d}", mask), max(16, 1<<bits.Len(uint(size)))
	}
	mem := address(in.mem, size, "PTR")
	switch {
	case in.op == opMove:
		return fmt.Sprintf("vmovups %s,%s", register(in.dst, s.Width), register(in.src[0], s.Width))
	case in.op == opBroadcast:
		return fmt.Sprintf("%s %s,%s", map[int]string{8: "vpbroadcastq", 16: "vbroadcasti128"}[size], register(in.dst, s.Width), mem)
	case in.op == opStream:
		return fmt.Sprintf("vmovntps %s,%s", mem, register(in.src[0], size))
	case in.op == opStore:
		return fmt.Sprintf("%s %s%s,%s", name, mem, masking, register(in.src[0], size))
	case masking != "":
		masking += "{z}"
	}
	return fmt.Sprintf("%s %s%s,%s", name, register(in.dst, size), masking, mem)
}

// With an EVEX prefix, some instructions have another name.
var vexNames = strings.NewReplacer("vpxorq", "vpxor", "vpandq", "vpand", "vporq", "vpor", "vbroadcasti32x4", "vbroadcasti128")

func TestEncodingsAgainstObjdump(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	e := encoder{Listing: new(Listing)}
	var want []string
	seen := map[Op]bool{}
	for trial := range 200 {
		l, _ := randomOnBuffers(r, targets[trial%len(targets)], trial%2 == 0)
		e.Listing, e.pool = l.Allocate(), nil
		for _, in := range e.loops[0].body {
			if in.mem.size > 0 && r.IntN(2) == 0 { // as a bias makes it
				in.mem.offset = -in.mem.offset
			}
			if seen[in.op] = true; in.op < opMove {
				e.operation(in)
				want = append(want, intel{l.Target}.operation(in))
				continue
			}
			pooled := len(e.pool)
			e.masks = [8]uint8{}
			if e.transfer(in); len(e.pool) > pooled {
				want = append(want, fmt.Sprintf("kmovq k%d,%s", e.nextMask, address(memory{constants, int32(pooled), 8}, 8, "PTR")))
			}
			want = append(want, intel{l.Target}.transfer(in, e.nextMask))
		}
	}
	for op := range Op(len(forms)) {
		if !seen[op] && op != opView && op != opKeep { // allocation replaces those two
			t.Errorf("no program has %s", forms[op].name)
		}
	}
	got := disassemble(t, e.code)
	for i := range want {
		if i >= len(got) || vexNames.Replace(got[i]) != want[i] {
			t.Fatalf("instruction %d should be %q, but objdump reads %q", i, want[i], got[min(i, len(got)-1)])
		}
	}
}

func TestLoopsAgainstObjdump(t *testing.T) {
	shards := OnShards(Target{64, AVX512}, 64, 128)
	x := shards.Load(Place{100, 0}, 64)
	shards.Queue([]Place{{1, 0}, {1, 256}})
	shards.NextLoop()
	shards.Stream(Place{0, 0}, x)
	shards.Prefetch(Place{0, 512})

	buffers := OnBuffers(Target{Width: 32}, 0, 1000)
	buffers.Store(Place{1, 0}, 32, buffers.Load(Place{0, 0}, 32))
	buffers.Prefetch(Place{1, 2000})

	for b, want := range map[*Builder]string{
		shards: `lea rdi,[rdi+0x78]
			mov r11,rsi
			lea r8,[rsi+0x80]
			cmp r8,r12
			cmova r8,r12
			mov rsi,r11
			lea rdx,[r13+0x0]
			lea r10,[rbx]
			movsxd rax,DWORD PTR [r10]
			movsxd rcx,DWORD PTR [r10+0x4]
			add rcx,QWORD PTR [rdi+rax*1]
			prefetcht0 BYTE PTR [rcx+r11*1-0x80]
			prefetcht0 BYTE PTR [rcx+r11*1-0x40]
			mov rax,QWORD PTR [rdi+0x8e8]
			vmovups zmm0,ZMMWORD PTR [rax+rsi*1]
			prefetcht0 BYTE PTR [rcx+r11*1]
			prefetcht0 BYTE PTR [rcx+r11*1+0x40]
			vmovups ZMMWORD PTR [rdx],zmm0
			lea r10,[r10+0x8]
			lea rdx,[rdx+0x40]
			lea rsi,[rsi+0x40]
			cmp rsi,r8
			jb 0x1f
			mov rsi,r11
			lea rdx,[r13+0x0]
			mov rax,QWORD PTR [rdi-0x78]
			prefetcht0 BYTE PTR [rax+rsi*1+0x200]
			vmovups zmm0,ZMMWORD PTR [rdx]
			vmovntps ZMMWORD PTR [rax+rsi*1],zmm0
			lea rdx,[rdx+0x40]
			lea rsi,[rsi+0x40]
			cmp rsi,r8
			jb 0x71
			cmp rsi,r12
			jb 0x4
			sfence
			vzeroupper
			ret`,
		buffers: `lea rbx,[rbx+0x80]
			lea r9,[r9+0x80]
			lea rdi,[rdi+0x80]
			lea r8,[r8+0x80]
			prefetcht0 BYTE PTR [r8+0x750]
			vmovups ymm0,YMMWORD PTR [rdi-0x80]
			vmovups YMMWORD PTR [r8-0x80],ymm0
			lea r8,[r8+0x3e8]
			lea rsi,[rsi+0x1]
			cmp rsi,r12
			jb 0x1c
			vzeroupper
			ret`,
	} {
		code, _, _ := b.Listing().Allocate().encode()
		if got := strings.Join(disassemble(t, code), "\n\t\t\t"); got != want {
			t.Errorf("objdump reads\n\t\t\t%s\nwant\n\t\t\t%s", got, want)
		}
	}
}
