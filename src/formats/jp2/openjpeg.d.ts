declare module '@cornerstonejs/codec-openjpeg/decodewasmjs' {
  export interface J2KDecoder {
    getEncodedBuffer(byteLength: number): Uint8Array;
    /** A `layerCount` of 0 means all. */
    decodeSubResolution(level: number, layerCount: number): void;
    getDecodedBuffer(): Uint8ClampedArray;
    delete(): void;
  }
  export interface OpenJpeg {
    J2KDecoder: new () => J2KDecoder;
  }
  export default function load(options: { print(line: string): void; printErr(line: string): void }): Promise<OpenJpeg>;
}
