package machine

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

const noValue ir.Value = -1

const noRegister, noArgument = -1, -1

// These are distances in instructions.
const neededSoon, neededLate = 8, 24

// value is what the allocator knows of an ir.Value.
type value struct {
	uses     []int32 // the positions in the order that are still to come
	home     Operand // a copy in memory, if there is one
	register int
}

// allocator assigns registers in one pass. When none is free, it evicts the value needed latest.
type allocator struct {
	*Listing
	target    *Target
	values    []value
	holds     []ir.Value // by register
	pinned    uint32     // the registers that the current instruction reads
	loads     map[ir.Row]ir.Value
	freeSlots []int32
	deadSlots []int32
	now       int32
}

// allocate lowers the instructions in order, which leaves out those without arguments:
// they are fetched from memory where they are needed.
func allocate(t *Target, p ir.Program, order []ir.Value) *Listing {
	a := &allocator{
		Listing: &Listing{Body: make([]Instr, 0, 2*len(order))},
		target:  t,
		values:  make([]value, len(p)),
		holds:   slices.Repeat([]ir.Value{noValue}, t.Registers),
		loads:   map[ir.Row]ir.Value{},
	}
	for v := range p {
		if p[v].Part > 0 && shared(p[v].Op) {
			continue
		}
		a.values[v] = value{home: a.home(t, &p[v]), register: noRegister}
		if p[v].Op == ir.Load {
			a.loads[p[v].Row()] = ir.Value(v)
		}
	}
	for position, v := range order {
		for _, arg := range p[v].Inputs() {
			a.values[arg].uses = append(a.values[arg].uses, int32(position))
		}
	}
	for position, v := range order {
		a.now, a.pinned = int32(position), 0
		a.freeSlots, a.deadSlots = append(a.freeSlots, a.deadSlots...), a.deadSlots[:0]
		for _, arg := range p[v].Inputs() {
			a.values[arg].uses = a.values[arg].uses[1:]
			a.pin(a.values[arg].register)
		}
		if p[v].Op == ir.Store {
			a.store(&p[v])
		} else {
			a.compute(v, &p[v])
		}
	}
	return a.Listing
}

func (a *allocator) store(in *ir.Instr) {
	v := in.Args[0]
	source := a.inRegister(v)
	if old, ok := a.loads[in.Row()]; ok && old != v && !a.dead(old) {
		a.inRegister(old)
		a.values[old].home = Operand{}
	}
	a.Body = append(a.Body, Instr{Op: ir.Store, Args: [3]Operand{source, a.target.row(in)}})
	if a.values[v].home.Place == Nowhere {
		a.values[v].home = a.target.row(in) // as good as a spill
	}
	a.releaseIfDead(v)
}

func (a *allocator) compute(v ir.Value, in *ir.Instr) {
	out := Instr{Op: in.Op, Imm: uint8(in.Imm)}
	folded := a.argumentToFold(in)
	for i, arg := range in.Inputs() {
		if i == folded {
			out.Args[i] = a.values[arg].home
		} else {
			out.Args[i] = a.inRegister(arg)
		}
	}
	dst := a.tie(in, &out)
	temporaries := out.Args[in.Op.Arity():][:a.target.Temporaries[in.Op]]
	for i := range temporaries {
		register := a.takeRegister()
		a.holds[register], temporaries[i] = v, registerOperand(register)
		a.pin(register)
	}
	for _, arg := range in.Inputs() {
		a.releaseIfDead(arg)
	}
	if dst == noRegister {
		a.pinned = 0 // arguments are read before the result is written
		for _, temporary := range temporaries {
			a.pin(int(temporary.Offset))
		}
		dst = a.takeRegister()
	}
	for _, temporary := range temporaries {
		a.holds[temporary.Offset] = noValue
	}
	out.Dst = uint8(dst)
	a.Body = append(a.Body, out)
	a.holds[dst], a.values[v].register = v, dst
}

// argumentToFold picks the argument to read straight from memory: the one needed again latest.
func (a *allocator) argumentToFold(in *ir.Instr) int {
	best := noArgument
	for i, arg := range in.Inputs() {
		v := &a.values[arg]
		repeated := slices.Index(in.Inputs(), arg) < i || slices.Contains(in.Inputs()[i+1:], arg)
		if v.register != noRegister || repeated || !a.target.Memory[in.Op].Has(i) || v.home.Broadcast && !a.target.Broadcasts {
			continue
		}
		if a.distance(arg) <= neededSoon && a.roomToSpare() {
			continue // one load serves both uses
		}
		if best == noArgument || a.distance(arg) > a.distance(in.Args[best]) {
			best = i
		}
	}
	return best
}

// roomToSpare reports whether a register is free, or holds what is in memory too and is needed late.
func (a *allocator) roomToSpare() bool {
	return slices.ContainsFunc(a.holds, func(v ir.Value) bool {
		return v == noValue || a.values[v].home.Place != Nowhere && a.distance(v) > neededLate && a.pinned>>a.values[v].register&1 == 0
	})
}

// tie returns the register of the argument that the instruction overwrites, if it overwrites one.
func (a *allocator) tie(in *ir.Instr, out *Instr) int {
	best := noArgument
	for i, arg := range in.Inputs() {
		if a.target.Tied[in.Op].Has(i) && out.Args[i].Place == Register &&
			(best == noArgument || a.evictionScore(arg) > a.evictionScore(in.Args[best])) {
			best = i
		}
	}
	if best == noArgument {
		return noRegister
	}
	v := in.Args[best]
	register := a.values[v].register
	if a.dead(v) {
		return register
	}
	if other := a.victim(); a.holds[other] != noValue && a.evictionScore(v) >= a.evictionScore(a.holds[other]) {
		a.evict(register)
		return register
	}
	register = a.takeRegister()
	a.Body = append(a.Body, Instr{Op: ir.Load, Dst: uint8(register), Args: [3]Operand{out.Args[best]}})
	out.Args[best] = registerOperand(register)
	return register
}

func (a *allocator) inRegister(v ir.Value) Operand {
	state := &a.values[v]
	if state.register == noRegister {
		state.register = a.takeRegister()
		a.holds[state.register] = v
		a.Body = append(a.Body, Instr{Op: ir.Load, Dst: uint8(state.register), Args: [3]Operand{state.home}})
	}
	a.pin(state.register)
	return registerOperand(state.register)
}

func (a *allocator) pin(register int) {
	if register != noRegister {
		a.pinned |= 1 << register
	}
}

func (a *allocator) takeRegister() int {
	register := a.victim()
	if a.holds[register] != noValue {
		a.evict(register)
	}
	return register
}

// victim returns a free register, or else the best one to evict.
func (a *allocator) victim() int {
	if free := slices.Index(a.holds, noValue); free >= 0 {
		return free
	}
	best, bestScore := noRegister, -1
	for register, v := range a.holds {
		if score := a.evictionScore(v); a.pinned>>register&1 == 0 && score > bestScore {
			best, bestScore = register, score
		}
	}
	return best
}

// evictionScore favours values that are needed late, and those that need no store.
func (a *allocator) evictionScore(v ir.Value) int {
	if a.values[v].home.Place != Nowhere {
		return 3 * a.distance(v)
	}
	return a.distance(v)
}

// distance is the number of instructions until v's next use.
func (a *allocator) distance(v ir.Value) int {
	const never = 1 << 28
	if a.dead(v) {
		return never
	}
	return int(a.values[v].uses[0] - a.now)
}

func (a *allocator) evict(register int) {
	state := &a.values[a.holds[register]]
	if state.home.Place == Nowhere {
		state.home = Operand{Place: InSpill, Offset: a.takeSlot()}
		a.Body = append(a.Body, Instr{Op: ir.Store, Args: [3]Operand{registerOperand(register), state.home}})
	}
	a.holds[register], state.register = noValue, noRegister
}

func (a *allocator) takeSlot() int32 {
	if last := len(a.freeSlots) - 1; last >= 0 {
		slot := a.freeSlots[last]
		a.freeSlots = a.freeSlots[:last]
		return slot
	}
	a.SpillBytes += a.target.Bytes
	return int32(a.SpillBytes - a.target.Bytes)
}

func (a *allocator) dead(v ir.Value) bool { return len(a.values[v].uses) == 0 }

// releaseIfDead frees v's register. Its spill slot is freed only after the instruction that reads it.
func (a *allocator) releaseIfDead(v ir.Value) {
	if !a.dead(v) {
		return
	}
	state := &a.values[v]
	if state.register != noRegister {
		a.holds[state.register] = noValue
	}
	if state.home.Place == InSpill {
		a.deadSlots = append(a.deadSlots, state.home.Offset)
	}
	*state = value{register: noRegister}
}

func registerOperand(register int) Operand { return Operand{Place: Register, Offset: int32(register)} }
