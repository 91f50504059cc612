// Runs a PIO program on rp2040js. Takes the set-up and the words as JSON on stdin, and prints for each pin its
// first level and the cycles at which it toggles. The RP2040's PIO has the instructions and registers of the RP1's.
const { readFileSync } = require("node:fs");
const { RP2040 } = require("rp2040js");

const PIO0 = 0x50200000;
const [TXF0, INSTR_MEM0, EXECCTRL, SHIFTCTRL, INSTR, PINCTRL] = [0x10, 0x48, 0xcc, 0xd0, 0xd8, 0xdc];
const IO_BANK0 = 0x40014000;
const [FUNCTION_PIO0, OUTOVER_INVERT] = [6, 1 << 8];
const SET_PINDIRS_1 = 0xe081;
const MOST_STEPS = 5e6;

const job = JSON.parse(readFileSync(0, "utf8"));
const chip = new RP2040();
const [pio] = chip.pio;
const [machine] = pio.machines;
const write = (register, value) => chip.writeUint32(PIO0 + register, value);

job.program.forEach((instruction, index) => write(INSTR_MEM0 + 4 * index, instruction));
for (const [gpio, idlesHigh] of job.pins) {
  chip.writeUint32(IO_BANK0 + 8 * gpio + 4, FUNCTION_PIO0 | (idlesHigh ? OUTOVER_INVERT : 0));
  write(PINCTRL, (1 << 26) | (gpio << 5));
  write(INSTR, SET_PINDIRS_1);
}
write(EXECCTRL, job.execctrl);
write(SHIFTCTRL, job.shiftctrl);
write(PINCTRL, job.pinctrl);
machine.restart();
pio.checkChangedPins();

// The emulator counts an instruction's delay at once, so a pin changes at the cycle on which its step began.
let cycle = 0;
const wires = {};
for (const [gpio] of job.pins) {
  wires[gpio] = { level: chip.gpio[gpio].value, toggles: [] };
  chip.gpio[gpio].addListener(() => wires[gpio].toggles.push(cycle));
}

let sent = 0;
for (let steps = 0; !machine.waiting; steps++) {
  if (steps > MOST_STEPS) throw new Error("The program never stalls for want of data");
  while (sent < job.words.length && !machine.txFIFO.full) write(TXF0, job.words[sent++]);
  cycle = machine.cycles;
  machine.step();
  pio.checkChangedPins();
}
console.log(JSON.stringify({ wires, cycles: cycle, stalled_at: machine.pc, unsent: job.words.length - sent }));
