import { createHash } from 'node:crypto';
import { type ByteSource, chunksOf } from '../../formats/byte-source.js';

export async function digestOf(source: ByteSource, algorithm: string): Promise<string> {
  const hash = createHash(algorithm);
  source.expect?.([[0, source.size]]);
  for await (const chunk of chunksOf(source, 0, source.size)) hash.update(chunk);
  return hash.digest('hex');
}
