// A dataset as one file, for other programs and for archives.
import { Zip, ZipDeflate } from 'fflate';
import { InputError, note } from '../../../base/errors.js';
import { checkOutputs, type OutputFile, writingOutputs } from '../../../formats/output-file.js';
import { chooseVariables, type MetDataset, nameOf, variableNames } from '../dataset.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import { layerLines, longLines, wideLines } from './tables.js';

export interface WriteOptions {
  overwrite?: boolean;
  signal?: AbortSignal;
}

export interface ExportOptions extends StepOptions, WriteOptions {
  /** The file to write. */
  output: string;
  /** By default "zip" for a name that ends in .zip, and otherwise "long". */
  form?: 'long' | 'wide' | 'zip' | 'ceda';
  /** By column name or ICOS name. By default all, or for CEDA its usual choice. */
  variables?: string[];
}

const CEDA_VARIABLES =
  'TA_4_1_1 RH_4_1_1 PA_4_1_1 RG_4_1_0 PPFD_IN_4_1_1 RN_5_1_1 P_12_1_1 TS G SWC WS_6_1_1 WD_6_1_1 D_SNOW WTD'.split(
    ' ',
  );

async function pour(pieces: Iterable<string>, write: (piece: string) => void, signal?: AbortSignal): Promise<void> {
  for (const piece of pieces) {
    write(piece);
    // A signal is heard only between turns of the event loop.
    await new Promise(setImmediate);
    signal?.throwIfAborted();
  }
}

/** Writes CSV files, by their paths: all or none. */
export async function writeTables(
  tables: ReadonlyMap<string, Iterable<string>>,
  inputs: readonly string[],
  { overwrite, signal, onNotice }: WriteOptions & Pick<StepOptions, 'onNotice'>,
): Promise<void> {
  checkOutputs([...tables.keys()], inputs, overwrite, 'CSV', onNotice);
  await writingOutputs(async (create) => {
    for (const [path, pieces] of tables) {
      const file = create(path);
      await pour(pieces, (piece) => file.write(piece), signal);
    }
  });
}

async function writeZip(file: OutputFile, dataset: MetDataset, names: string[], signal?: AbortSignal): Promise<void> {
  // The archive would catch what its callback throws, so its chunks are written outside.
  const chunks: Uint8Array[] = [];
  const zip = new Zip((_, chunk) => chunks.push(chunk));
  const drain = (): void => {
    for (const chunk of chunks.splice(0)) file.write(chunk);
  };
  for (const layer of ['data', 'qc'] as const) {
    const entry = new ZipDeflate(`${layer}.csv`, { level: 3 });
    zip.add(entry);
    const add = (piece: string): void => {
      entry.push(Buffer.from(piece));
      drain();
    };
    await pour(layerLines(dataset, layer, names) ?? [], add, signal);
    entry.push(new Uint8Array(), true);
  }
  zip.end();
  drain();
}

function cedaLines({ timeName, stations }: MetDataset, names: readonly string[]): Iterable<string> {
  const blocks = stations.map(({ id, data, qc }) => ({
    site: id,
    times: data.times,
    columns: [data, qc].flatMap((series) => names.map((name) => series?.columns.get(name))),
  }));
  return wideLines(['site', timeName, ...names, ...names.map((name) => `${name}_qc`)], blocks);
}

function chosenNames({ dataset, variables, form, onNotice }: ExportOptions): string[] {
  const names = [...new Set([...chooseVariables(dataset, variables)].map(nameOf))];
  if (variables || form !== 'ceda') return names;
  const usual = CEDA_VARIABLES.filter((name) => names.includes(name));
  const choice =
    usual.length > 0
      ? `its usual variables, ${usual.length} of ${variableNames(dataset).length}`
      : 'all variables, since none is of its usual choice';
  onNotice?.(note('ceda-variables', `The CEDA table has ${choice}. Choose others with --variables.`));
  return usual.length > 0 ? usual : names;
}

export async function exportTable(
  options: ExportOptions,
): Promise<{ output: string; form: string; variables: string[] }> {
  checkMetOptions(options, ['dataset', 'output']);
  const { dataset, output, overwrite, signal } = options;
  const isZipName = /\.zip$/i.test(output);
  const { form = isZipName ? 'zip' : 'long' } = options;
  if (isZipName !== (form === 'zip'))
    throw new InputError(
      'bad-option',
      `${output} is no name for --form ${form}. End it with ${isZipName ? '.csv' : '.zip'}.`,
    );
  if ((form === 'zip' || form === 'ceda') && !dataset.stations.some(({ qc }) => qc))
    throw new InputError(
      'no-codes',
      `--form ${form} holds QC codes, and the dataset has none. Run "landsift met qc" first.`,
    );
  const variables = chosenNames(options);
  if (form === 'zip') {
    checkOutputs([output], dataset.sources, overwrite);
    await writingOutputs((create) => writeZip(create(output), dataset, variables, signal));
  } else {
    const linesByForm = {
      long: () => longLines(dataset, false, variables),
      wide: () => layerLines(dataset, 'data', variables) ?? [],
      ceda: () => cedaLines(dataset, variables),
    };
    await writeTables(new Map([[output, linesByForm[form]()]]), dataset.sources, options);
  }
  return { output, form, variables };
}
