import { SaxesParser } from 'saxes';
import { messageOf } from '../../base/errors.js';
import { type ByteSource, chunksOf } from '../byte-source.js';
import { DamageError } from '../faults.js';
import { utf16Encoding } from '../text.js';

/** The parser takes all that follows a bare "&" for an entity's name, and then blames something further on. */
function strayAmpersand(parser: SaxesParser): string | undefined {
  const swallowed: unknown = Reflect.get(parser, 'entity');
  if (typeof swallowed !== 'string' || !/[\s<"']/.test(swallowed)) return undefined;
  return `line ${parser.line - (swallowed.split('\n').length - 1)}: a "&" is not written as "&amp;"`;
}

/** Throws unless the file is well-formed XML. */
export async function checkXml(source: ByteSource): Promise<void> {
  const parser = new SaxesParser();
  let hasDoctype = false;
  parser.on('doctype', () => {
    hasDoctype = true;
  });
  parser.on('error', (error) => {
    // A document type may define entities of its own, and it is not read.
    if (!(hasDoctype && error.message.includes('undefined entity'))) throw error;
  });

  // Markup is ASCII in every other encoding, so misread text does no harm.
  let decoder: TextDecoder | undefined;
  const parse = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      const cause =
        strayAmpersand(parser) ?? messageOf(error).replace(/^(\d+):(\d+): (.*?)\.?$/, 'line $1, column $2: $3');
      throw new DamageError(source.path, 'bad-xml', `it is not well-formed XML (${cause})`);
    }
  };
  for await (const chunk of chunksOf(source, 0, source.size)) {
    decoder ??= new TextDecoder(utf16Encoding(chunk) ?? 'utf-8');
    const text = decoder.decode(chunk, { stream: true });
    parse(() => parser.write(text));
  }
  parse(() => parser.close());
}
