// WebAssembly instructions as functions that nest like expressions: `f32x4.add(a, b)` is the code for a + b.
// Names and opcodes are those of the WebAssembly 2.0 specification.

/** Bytes, in any nesting, with the branch targets still by name. */
export type Code = number | readonly Code[] | { scope: symbol; body: Code } | { depthOf: symbol };

export function unsignedLeb(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsignedLeb(value >>> 7)];
}

function signedLeb(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signedLeb(value >> 7)];
}

type Operation = (...operands: Code[]) => Code;

const SIMD_PREFIX = 0xfd;
const END = 0x0b;
const NO_RESULT = 0x40;

function scalar(opcode: number): Operation {
  return (...operands) => [operands, opcode];
}

function simd(opcode: number): Operation {
  return (...operands) => [operands, SIMD_PREFIX, unsignedLeb(opcode)];
}

function simdLoad(opcode: number): (address: Code, byteOffset?: number) => Code {
  return (address, byteOffset = 0) => [address, SIMD_PREFIX, opcode, 0, unsignedLeb(byteOffset)];
}

function load(opcode: number): (address: Code, byteOffset?: number) => Code {
  return (address, byteOffset = 0) => [address, opcode, 0, unsignedLeb(byteOffset)];
}

function store(opcode: number): (address: Code, byteOffset: number, value: Code) => Code {
  return (address, byteOffset, value) => [address, value, opcode, 0, unsignedLeb(byteOffset)];
}

function vectorOf(lanes: Float32Array | Float64Array | Int32Array | Int16Array): Code {
  return [SIMD_PREFIX, 12, [...new Uint8Array(lanes.buffer)]];
}

export const i32 = {
  const: (value: number): Code => [0x41, signedLeb(value)],
  load: load(0x28),
  load8: load(0x2d),
  load16: load(0x2f),
  store: store(0x36),
  store8: store(0x3a),
  store16: store(0x3b),
  eqz: scalar(0x45),
  eq: scalar(0x46),
  /** Comparisons and right shifts are unsigned. */
  lt: scalar(0x49),
  gt: scalar(0x4b),
  le: scalar(0x4d),
  leadingZeros: scalar(0x67),
  trailingZeros: scalar(0x68),
  add: scalar(0x6a),
  sub: scalar(0x6b),
  mul: scalar(0x6c),
  and: scalar(0x71),
  or: scalar(0x72),
  xor: scalar(0x73),
  shiftLeft: scalar(0x74),
  wrap: scalar(0xa7),
  shiftRight: scalar(0x76),
  /** `select(a, b, condition)` is a if the condition holds, else b. */
  select: scalar(0x1b),
};

export const i64 = {
  load: load(0x29),
  load32: load(0x35),
  store: store(0x37),
  or: scalar(0x84),
  shiftLeft: scalar(0x86),
  shiftRight: scalar(0x88),
  extend: scalar(0xad),
};

export const f32 = {
  load: load(0x2a),
  gt: scalar(0x5e),
};

export const f64 = {
  load: load(0x2b),
  store: store(0x39),
  eq: scalar(0x61),
  lt: scalar(0x63),
  le: scalar(0x65),
};

export const v128 = {
  load: simdLoad(0),
  load16x4Signed: simdLoad(3),
  load16x4Unsigned: simdLoad(4),
  load32Splat: simdLoad(9),
  load64Splat: simdLoad(10),
  load32Zero: simdLoad(92),
  load64Zero: simdLoad(93),
  store: (address: Code, byteOffset: number, value: Code): Code => [
    [address, value],
    [SIMD_PREFIX, 11, 0, unsignedLeb(byteOffset)],
  ],
  zero: vectorOf(new Int32Array(4)),
  and: simd(78),
  andNot: simd(79),
  or: simd(80),
  xor: simd(81),
  /** `bitselect(a, b, mask)` is a where the mask is set, else b. */
  bitselect: simd(82),
  anyTrue: simd(83),
};

export const i8x16 = {
  loadSplat: simdLoad(7),
  shuffle: (a: Code, b: Code, lanes: readonly number[]): Code => [a, b, SIMD_PREFIX, 13, lanes],
  ne: simd(36),
  bitmask: simd(100),
  narrowSigned: simd(101),
  narrowUnsigned: simd(102),
  add: simd(110),
};

export const i16x8 = {
  const: (values: readonly number[]): Code => vectorOf(Int16Array.from(values)),
  ne: simd(46),
  shiftLeft: simd(139),
  /** Unsigned. */
  shiftRight: simd(141),
  narrowSigned: simd(133),
  narrowUnsigned: simd(134),
  extendLowSigned: simd(135),
  extendLowUnsigned: simd(137),
  extendHighUnsigned: simd(138),
  min: simd(150),
  max: simd(152),
  add: simd(142),
};

export const i32x4 = {
  const: (value: number): Code => vectorOf(new Int32Array(4).fill(value)),
  extractLane: (vector: Code, lane: number): Code => [vector, SIMD_PREFIX, 27, lane],

  eq: simd(55),
  ne: simd(56),
  extendLowSigned: simd(167),
  extendHighSigned: simd(168),
  extendLowUnsigned: simd(169),
  truncateSigned: simd(248),
  add: simd(174),
  sub: simd(177),
  min: simd(182),
  max: simd(184),
  /** The sums of neighbouring products of signed 16-bit lanes. */
  dot: simd(186),
};

export const i64x2 = {
  bitmask: simd(196),
  extendLowSigned: simd(199),
  extendHighSigned: simd(200),
  shiftLeft: simd(203),
  shiftRight: simd(205),
  add: simd(206),
  sub: simd(209),
  multiplyLowSigned: simd(220),
  multiplyHighSigned: simd(221),
};

const LOW_HALVES = [0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23];

export const f32x4 = {
  const: (value: number): Code => vectorOf(new Float32Array(4).fill(value)),
  loadSplat: v128.load32Splat,
  splat: simd(19),
  ne: simd(66),
  lt: simd(67),
  gt: simd(68),
  le: simd(69),
  demote: simd(94),
  /** Two vectors of float64 as one of float32. */
  demoteTwo: (low: Code, high: Code): Code => i8x16.shuffle(f32x4.demote(low), f32x4.demote(high), LOW_HALVES),
  add: simd(228),
  sub: simd(229),
  mul: simd(230),
  /** `pmin(a, b)` is b < a ? b : a, so a NaN in b gives a. */
  pmin: simd(234),
  pmax: simd(235),
  convertSigned: simd(250),
  /** a * b + c, rounded once or twice as the processor likes. It is relaxed SIMD, which not every engine has. */
  relaxedMultiplyAdd: simd(261),
};

export const f64x2 = {
  const: (value: number): Code => vectorOf(new Float64Array(2).fill(value)),
  loadSplat: v128.load64Splat,
  splat: simd(20),
  extractLane: (vector: Code, lane: number): Code => [vector, SIMD_PREFIX, 33, lane],
  lt: simd(73),
  le: simd(75),
  add: simd(240),
  sub: simd(241),
  mul: simd(242),
  div: simd(243),
  pmin: simd(246),
  pmax: simd(247),
  promoteLow: simd(95),
  convertLowSigned: simd(254),
  convertLowUnsigned: simd(255),
};

function structured(opcode: number, body: (label: symbol) => Code): Code {
  const scope = Symbol();
  return [opcode, NO_RESULT, { scope, body: body(scope) }, END];
}

/** A branch to the label leaves the block. */
export function block(body: (exit: symbol) => Code): Code {
  return structured(0x02, body);
}

export function branchIf(label: symbol, condition: Code): Code {
  return [condition, 0x0d, { depthOf: label }];
}

export function when(condition: Code, body: Code): Code {
  return [condition, structured(0x04, () => body)];
}

/** Runs `body` at least once. */
export function doWhile(body: Code, condition: Code): Code {
  return structured(0x03, (start) => [body, branchIf(start, condition)]);
}

/** Flattens code to bytes, and turns each label into its depth. */
export function assemble(code: Code, bytes: number[] = [], scopes: readonly symbol[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else if ('scope' in code) assemble(code.body, bytes, [code.scope, ...scopes]);
  else if ('depthOf' in code) bytes.push(scopes.indexOf(code.depthOf));
  else for (const part of code) assemble(part, bytes, scopes);
  return bytes;
}
