import type { ZodMiniType } from 'zod/mini';
import { chunksOf, openByteSource } from './byte-source.js';
import { utf16Encoding } from './text.js';

/** Undefined unless the line is JSON of that shape. */
export function parseLine<T>(schema: ZodMiniType<T>, line: string): T | undefined {
  try {
    return schema.safeParse(JSON.parse(line)).data;
  } catch {
    return undefined;
  }
}

/** The lines of a UTF-8 or UTF-16 file of any size, without their ends. */
export async function* readLines(path: string): AsyncGenerator<string> {
  const source = openByteSource(path);
  try {
    let decoder: TextDecoder | undefined;
    let rest = '';
    for await (const chunk of chunksOf(source, 0, source.size)) {
      decoder ??= new TextDecoder(utf16Encoding(chunk) ?? 'utf-8');
      // A carriage return at the chunk's end may be the first half of a line end.
      const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r\n|\n|\r(?!$)/);
      rest = lines.pop() ?? '';
      yield* lines;
    }
    if (rest !== '') yield rest.replace(/\r$/, '');
  } finally {
    source.close();
  }
}
