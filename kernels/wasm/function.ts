// Builds one WebAssembly function at run time, so that a kernel can be specialised to a band count or a data type.
import { assemble, type Code, doWhile, i32, unsignedLeb } from './code.js';
import { scratchMemory } from './scratch.js';

const VALUE_TYPES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b };
type ValueType = keyof typeof VALUE_TYPES;

export type WasmFunction = (...parameters: number[]) => void;

export class Variable {
  readonly get: Code;
  private readonly index: number[];

  constructor(index: number) {
    this.index = unsignedLeb(index);
    this.get = [0x20, this.index];
  }

  set(value: Code): Code {
    return [value, 0x21, this.index];
  }

  /** Adds to an i32 variable. */
  advance(amount: number | Variable): Code {
    return this.set(i32.add(this.get, typeof amount === 'number' ? i32.const(amount) : amount.get));
  }
}

/** Declare the parameters, in order, before any local. */
export class FunctionBuilder {
  readonly parameterTypes: number[] = [];
  readonly localTypes: number[] = [];

  parameter(type: ValueType = 'i32'): Variable {
    return new Variable(this.parameterTypes.push(VALUE_TYPES[type]) - 1);
  }

  local(type: ValueType = 'i32'): Variable {
    return new Variable(this.parameterTypes.length + this.localTypes.push(VALUE_TYPES[type]) - 1);
  }

  vectors(count: number): Variable[] {
    return Array.from({ length: count }, () => this.local('v128'));
  }

  /** Runs `body` `count` times, which must be at least once. */
  repeat(count: Code, body: Code): Code {
    const remaining = this.local();
    return [remaining.set(count), doWhile([body, remaining.advance(-1)], remaining.get)];
  }
}

function sized(content: Code): Code {
  const bytes = assemble(content);
  return [unsignedLeb(bytes.length), bytes];
}

function list(items: readonly Code[]): Code {
  return [unsignedLeb(items.length), items];
}

function name(text: string): Code {
  return list([...Buffer.from(text)]);
}

function encodeModule({ parameterTypes, localTypes }: FunctionBuilder, body: Code): Uint8Array<ArrayBuffer> {
  const magicAndVersion = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const signature = [0x60, list(parameterTypes), list([])];
  const importedMemory = [name('scratch'), name('memory'), 0x02, 0, 1];
  const exportedFunction = [name('run'), 0x00, 0];
  const locals = list(localTypes.map((type) => [1, type]));
  const sections: [id: number, entry: Code][] = [
    [1, signature],
    [2, importedMemory],
    [3, 0],
    [7, exportedFunction],
    [10, sized([locals, body, 0x0b])],
  ];
  return Uint8Array.from(assemble([magicAndVersion, sections.map(([id, entry]) => [id, sized(list([entry]))])]));
}

const compiled = new Map<string, WasmFunction>();

/** The function that `write` describes, compiled once for each `key`. */
export function wasmFunction(
  key: string,
  write: (builder: FunctionBuilder) => Code,
  memory = scratchMemory,
): WasmFunction {
  let run = compiled.get(key);
  if (!run) {
    const builder = new FunctionBuilder();
    const module = new WebAssembly.Module(encodeModule(builder, write(builder)));
    run = new WebAssembly.Instance(module, { scratch: { memory } }).exports.run as WasmFunction;
    compiled.set(key, run);
  }
  return run;
}
