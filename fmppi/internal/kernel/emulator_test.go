package kernel

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/native"
)

// Neither qemu nor most processors run AVX-512. So objdump disassembles each kernel, and an emulator
// that knows only the text and Intel's manual runs it. AVX2, which hardware also runs, checks the emulator.
func TestDisassembledX86MatchesTheInterpreter(t *testing.T) {
	if help, err := exec.CommandContext(t.Context(), "objdump", "--help").Output(); err != nil || !strings.Contains(string(help), "i386:x86-64") {
		t.Skip("needs GNU objdump for x86-64")
	}
	seeds, trials := uint64(48), []trial{edgeTrial()}
	if testing.Short() {
		seeds, trials = 6, nil
	}
	for seed := range seeds {
		trials = append(trials, newTrial(t, seed, sizeFor(seed)))
	}
	for _, backend := range []Backend{AVX512, AVX2} {
		t.Run(string(backend), func(t *testing.T) {
			for i, tr := range trials {
				listing := targets[backend].Lower(tr.program)
				code := targets[backend].Assemble(listing)
				text := disassemble(t, code[:len(code)-len(listing.Pool)])
				if err := tr.verify(func(buffers []Buffer) { emulate(text, code, listing, tr.iterations, buffers) }); err != nil {
					t.Fatalf("trial %d: %v", i, err)
				}
			}
		})
	}
}

// line is a disassembled instruction.
type line struct {
	mnemonic string
	operands []string
	next     int64
}

func disassemble(t *testing.T, code []byte) map[int64]*line {
	t.Helper()
	path := filepath.Join(t.TempDir(), "kernel")
	if err := os.WriteFile(path, code, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), "objdump", "-D", "-bbinary", "-mi386:x86-64", "-Mintel", "--no-show-raw-insn", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	text, previous := map[int64]*line{}, &line{}
	for _, m := range regexp.MustCompile(`(?m)^ *([0-9a-f]+):\t(\S+) *([^#\n]*)`).FindAllStringSubmatch(string(out), -1) {
		address := parse("0x" + m[1])
		text[address] = &line{mnemonic: m[2], operands: strings.Split(strings.TrimSpace(m[3]), ",")}
		previous.next, previous = address, text[address]
	}
	return text
}

func parse(number string) int64 {
	x, err := strconv.ParseInt(number, 0, 64)
	if err != nil {
		panic(err)
	}
	return x
}

type vector = [Lanes]uint32

// processor has a flat memory in which each region starts at a multiple of 2³². The code is region 0.
type processor struct {
	regions [][]byte
	general map[string]int64
	vectors map[string]vector // a mask register has all ones or zero in each lane

	zero, greater bool
}

func emulate(text map[int64]*line, code []byte, listing *machine.Listing, iterations int, buffers []Buffer) {
	p := &processor{regions: [][]byte{code}, general: map[string]int64{"rax": -1}, vectors: map[string]vector{}}
	p.general["rdi"] = p.add(make([]byte, native.TablesOffset+8))
	frame, tables := p.regions[1], make([]byte, 16*MaxTables)
	for i, buffer := range buffers {
		data, _ := binary.Append(nil, binary.LittleEndian, buffer.Data)
		if i >= FirstTable {
			start, last := native.TableOffsets(uint8(i - FirstTable))
			binary.LittleEndian.PutUint64(tables[start:], uint64(p.add(data)))
			binary.LittleEndian.PutUint32(tables[last:], math.Float32bits(float32(len(buffer.Data)-1)))
			continue
		}
		binary.LittleEndian.PutUint64(frame[native.DataOffset+8*i:], uint64(p.add(data)))
		binary.LittleEndian.PutUint64(frame[native.StrideOffset+8*i:], uint64(4*buffer.Stride))
	}
	binary.LittleEndian.PutUint64(frame[native.SpillOffset:], uint64(p.add(make([]byte, listing.SpillBytes))))
	binary.LittleEndian.PutUint64(frame[native.TablesOffset:], uint64(p.add(tables)))
	binary.LittleEndian.PutUint64(frame[native.LanesOffset:], uint64(iterations*Lanes))
	for l := text[0]; l.mnemonic != "ret"; l = text[p.general["rip"]] {
		p.general["rip"] = l.next
		p.execute(l)
	}
	for i, buffer := range buffers {
		_, _ = binary.Decode(p.regions[2+i], binary.LittleEndian, buffer.Data)
	}
}

func (p *processor) add(region []byte) int64 {
	p.regions = append(p.regions, region)
	return int64(len(p.regions)-1) << 32
}

func (p *processor) memory(operand string) []byte {
	var address int64
	for term := range strings.SplitSeq(operand[strings.Index(operand, "[")+1:strings.Index(operand, "]")], "+") {
		address += p.integer(strings.TrimSuffix(term, "*1"))
	}
	return p.regions[address>>32][address&math.MaxUint32:]
}

func (p *processor) integer(operand string) int64 {
	if strings.HasPrefix(operand, "QWORD PTR") {
		return int64(binary.LittleEndian.Uint64(p.memory(operand)))
	}
	if x, ok := p.general[strings.Replace(operand, "eax", "rax", 1)]; ok {
		return x
	}
	return parse(operand)
}

func (p *processor) execute(l *line) {
	first, last := l.operands[0], l.operands[len(l.operands)-1]
	switch l.mnemonic {
	case "mov":
		p.general[first] = p.integer(last)
	case "add":
		p.general[first] += p.integer(last)
		p.zero = p.general[first] == 0
	case "xor":
		x := int64(uint32(p.integer(first) ^ p.integer(last)))
		p.general[strings.Replace(first, "eax", "rax", 1)], p.zero = x, x == 0
	case "sub":
		binary.LittleEndian.PutUint64(p.memory(first), uint64(p.integer(first)-p.integer(last)))
		p.zero, p.greater = p.integer(first) == 0, p.integer(first) > 0
	case "jmp", "jne", "jg":
		if map[string]bool{"jmp": true, "jne": !p.zero, "jg": p.greater}[l.mnemonic] {
			p.general["rip"] = parse(first)
		}
	case "vgatherdps":
		p.gather(l.operands)
	default:
		var operands [4]vector
		for i, operand := range l.operands {
			operands[i] = p.read(operand)
		}
		var result vector
		for i := range result {
			result[i] = lane(l.mnemonic, operands[0][i], operands[1][i], operands[2][i], operands[3][i])
		}
		p.write(first, result)
	}
}

var gatherAddress = regexp.MustCompile(`^DWORD PTR \[(\w+)\+([yz]mm\d+)\*4\]$`)

// gather loads the lanes that its mask names, and clears the mask. Its registers must differ.
func (p *processor) gather(operands []string) {
	to, masked := strings.CutSuffix(operands[0], "{k1}")
	mask, address := "k1", gatherAddress.FindStringSubmatch(operands[1])
	if !masked {
		mask = operands[2]
	}
	base, index := p.general[address[1]], address[2]
	if to == index || to == mask || index == mask {
		panic(fmt.Sprintf("vgatherdps %v is an invalid instruction", operands))
	}
	result := p.vectors[to]
	for i := range lanesOf(to) {
		if p.vectors[mask][i]&ir.SignBit != 0 {
			result[i] = binary.LittleEndian.Uint32(p.regions[base>>32][base&math.MaxUint32+4*int64(int32(p.vectors[index][i])):])
		}
	}
	p.write(to, result)
	p.write(mask, vector{})
}

func lanesOf(operand string) int {
	if strings.HasPrefix(strings.ToLower(operand), "ymm") {
		return Lanes / 2
	}
	return Lanes
}

func (p *processor) read(operand string) (v vector) {
	for i := range lanesOf(operand) {
		switch {
		case strings.HasPrefix(operand, "0x"):
			v[i] = uint32(parse(operand))
		case strings.HasPrefix(operand, "DWORD"):
			v[i] = binary.LittleEndian.Uint32(p.memory(operand))
		case strings.Contains(operand, "MMWORD PTR"):
			v[i] = binary.LittleEndian.Uint32(p.memory(operand)[4*i:])
		default:
			return p.vectors[strings.TrimSuffix(operand, "{k1}{z}")]
		}
	}
	return v
}

func (p *processor) write(operand string, v vector) {
	if strings.Contains(operand, "MMWORD PTR") {
		if _, err := binary.Encode(p.memory(operand), binary.LittleEndian, v[:lanesOf(operand)]); err != nil {
			panic(err)
		}
		return
	}
	operand, masked := strings.CutSuffix(operand, "{k1}{z}")
	for i := range v {
		if i >= lanesOf(operand) || masked && p.vectors["k1"][i] == 0 {
			v[i] = 0
		}
	}
	p.vectors[operand] = v
}

// lane computes one lane of a vector instruction from its operands, the destination first.
func lane(mnemonic string, d, a, b, c uint32) uint32 {
	x, y := math.Float32frombits(a), math.Float32frombits(b)
	either := func(condition bool, then, otherwise uint32) uint32 {
		if condition {
			return then
		}
		return otherwise
	}
	switch mnemonic {
	case "vmovups", "vbroadcastss":
		return a
	case "vaddps":
		return math.Float32bits(x + y)
	case "vsubps":
		return math.Float32bits(x - y)
	case "vmulps":
		return math.Float32bits(x * y)
	case "vdivps":
		return math.Float32bits(x / y)
	case "vsqrtps":
		return math.Float32bits(float32(math.Sqrt(float64(x))))
	case "vcvtdq2ps":
		return math.Float32bits(float32(int32(a)))
	case "vcvttps2dq":
		return either(math.Abs(float64(x)) < 1<<31, uint32(int32(x)), ir.SignBit)
	case "vpcmpeqd":
		return either(a == b, math.MaxUint32, 0)
	case "vminps":
		return either(x < y, a, b)
	case "vmaxps":
		return either(x > y, a, b)
	case "vcmpltps":
		return either(x < y, math.MaxUint32, 0)
	case "vblendvps":
		return either(c&ir.SignBit != 0, b, a)
	case "vpand", "vpandd":
		return a & b
	case "vpor", "vpord":
		return a | b
	case "vpxor", "vpxord":
		return a ^ b
	case "vpaddd":
		return a + b
	case "vpsubd":
		return a - b
	case "vpmulld":
		return a * b
	case "vpslld":
		return a << b
	case "vpsrld":
		return a >> b
	case "vpsrad":
		return uint32(int32(a) >> b)
	case "vpternlogd":
		var result uint32
		for i := range 32 {
			result |= c >> (d>>i&1<<2 | a>>i&1<<1 | b>>i&1) & 1 << i
		}
		return result
	}
	return fusedLane(mnemonic, [3]uint32{d, a, b})
}

var fusedMnemonic = regexp.MustCompile(`^vf(n?)m(add|sub)([123]{3})ps$`)

// fusedLane reads the order of the operands from the mnemonic: vfmadd132ps is first*third + second.
func fusedLane(mnemonic string, operands [3]uint32) uint32 {
	m := fusedMnemonic.FindStringSubmatch(mnemonic)
	if m == nil {
		panic(fmt.Sprintf("the emulator does not know %q", mnemonic))
	}
	operand := func(i int) float64 { return float64(math.Float32frombits(operands[m[3][i]-'1'])) }
	product, term := operand(0)*operand(1), operand(2)
	if m[1] == "n" {
		product = -product
	}
	if m[2] == "sub" {
		term = -term
	}
	result := float32(product + term)
	if !math.IsNaN(product + term) {
		const enoughToBeExact = 1000
		result, _ = new(big.Float).SetPrec(enoughToBeExact).Add(big.NewFloat(product), big.NewFloat(term)).Float32()
	}
	return math.Float32bits(result)
}
