// The XML files inside an xlsx workbook.
import { createRequire } from 'node:module';
import { InputError, messageOf } from '../base/errors.js';
import { utf16Encoding } from '../formats/text.js';

// Most tables are no workbooks, and loading these packages would take longer than reading them.
const load = createRequire(import.meta.url);
const saxes = (): typeof import('saxes') => load('saxes');
const fflate = (): typeof import('fflate') => load('fflate');

const MOST_PART_BYTES = 2e9;
const CHUNK_BYTES = 2 ** 20;

export type Attributes = Record<string, string | undefined>;

/** Names come without their prefixes. `text` is what the element holds after its last child. */
export interface Visitor {
  open?(name: string, attributes: Attributes): void;
  close?(name: string, text: string): void;
}

export class WorkbookParts {
  readonly path: string;
  private readonly bytes: Uint8Array;

  constructor(path: string, bytes: Uint8Array) {
    this.path = path;
    this.bytes = bytes;
  }

  /** Gives false if there is no such part. */
  visit(part: string, { open, close }: Visitor): boolean {
    try {
      const content = this.unzip(part);
      if (!content) return false;
      const { SaxesParser } = saxes();
      const parser = new SaxesParser({ position: false });
      const bare = (name: string): string => name.slice(name.indexOf(':') + 1);
      let text = '';
      parser.on('opentag', ({ name, attributes }) => {
        text = '';
        open?.(bare(name), attributes as Attributes);
      });
      for (const event of ['text', 'cdata'] as const) {
        parser.on(event, (more) => {
          text += more;
        });
      }
      parser.on('closetag', ({ name }) => close?.(bare(name), text));
      const decoder = new TextDecoder(utf16Encoding(content));
      for (let start = 0; start < content.length; start += CHUNK_BYTES)
        parser.write(decoder.decode(content.subarray(start, start + CHUNK_BYTES), { stream: true }));
      parser.close();
      return true;
    } catch (error) {
      throw error instanceof InputError ? error : this.damaged(messageOf(error).replace(/\.$/, ''));
    }
  }

  /** The attributes of every element of that name. */
  elements(part: string, wanted: string): Attributes[] {
    const found: Attributes[] = [];
    this.visit(part, { open: (name, attributes) => name === wanted && found.push(attributes) });
    return found;
  }

  damaged(problem: string): InputError {
    return new InputError(
      'bad-table',
      `${this.path} is a damaged xlsx workbook: ${problem}. Save it again, or as CSV.`,
    );
  }

  private unzip(part: string): Uint8Array | undefined {
    const files = fflate().unzipSync(this.bytes, {
      filter: ({ name, originalSize }) => {
        if (name.replaceAll('\\', '/').toLowerCase() !== part.toLowerCase()) return false;
        if (originalSize <= MOST_PART_BYTES) return true;
        throw new InputError('too-large', `${this.path} unpacks to over 2 GB, which is the limit. Save it as CSV.`);
      },
    });
    return Object.values(files)[0];
  }
}
